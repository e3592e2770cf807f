import { text } from 'node:stream/consumers';
import type { Command } from 'commander';
import { setHtdigestUser } from '../../digest/htdigest.js';
import { BotwrightError } from '../../problem.js';
import { Secret } from '../../secret.js';
import { examples } from '../options.js';
import type { Output } from '../output.js';
import { ask } from '../terminal/prompt.js';

export function define(command: Command, out: Output): void {
  command
    .description(
      'Adds a webhook caller to an htdigest file, or changes its password, which is asked for or read from standard input.',
    )
    .argument('<file>', 'the file that BOTWRIGHT_DIGEST_USERS names; it is made if need be')
    .argument('<user>', "the caller's name")
    .addHelpText('after', examples('passwd users.htdigest hq', 'passwd users.htdigest hq < password.txt'))
    .action(async (file: string, user: string) => {
      const password = process.stdin.isTTY ? await typed() : await piped();
      const { realm, replaced } = await setHtdigestUser(file, user, new Secret(password));
      const done = replaced ? `Changed the password of ${user} in` : `Added ${user} to`;
      out.result({ file, user, realm, replaced }, `${done} ${file} (realm ${realm}).`);
    });
}

async function typed(): Promise<string> {
  const password = await ask('Password: ', { hidden: true });
  const again = password === undefined ? undefined : await ask('Again: ', { hidden: true });
  if (again === undefined) throw new BotwrightError('cancelled', 'Nothing was changed.');
  if (again !== password) throw new BotwrightError('invalid-input', 'The two passwords differ. Nothing was changed.');
  return again;
}

async function piped(): Promise<string> {
  const password = (await text(process.stdin)).replace(/\r?\n$/, '');
  if (/[\r\n]/.test(password))
    throw new BotwrightError('invalid-input', 'Standard input must hold the password alone, on one line.');
  return password;
}
