import { existsSync, statSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { type Command, Option } from 'commander';
import { openHtdigest, setHtdigestUser } from '../../digest/htdigest.js';
import { ROLES, type Role } from '../../digest/users.js';
import { BotwrightError } from '../../problem.js';
import { Secret } from '../../secret.js';
import { loadSettings } from '../../settings/index.js';
import { examples } from '../options.js';
import type { Output } from '../output.js';
import { ask } from '../terminal/prompt.js';

export function define(command: Command, out: Output): void {
  command
    .description(
      'Adds a user of the console and the webhook, or changes their password or role. The password is asked for, or read from standard input.',
    )
    .usage('[options] [file] <user>')
    .argument('[file]', 'the users file, which is made if need be (default: BOTWRIGHT_DIGEST_USERS)')
    .argument('[user]', "the user's name")
    .addOption(
      new Option(
        '--role <role>',
        'a viewer changes nothing, and reads no answers or transcripts; a new user is a manager unless this says otherwise',
      ).choices(ROLES),
    )
    .addHelpText('after', examples('passwd amina --role viewer', 'passwd users.htdigest hq < password.txt'))
    .action(async (first: string | undefined, second: string | undefined, flags: { role?: Role }) => {
      const { file, user } = namedBy(first, second);
      const mayKeep = flags.role !== undefined && existsSync(file) && (await (await openHtdigest(file)).roleOf(user));
      const password = process.stdin.isTTY ? await typed(Boolean(mayKeep)) : await piped();
      const { realm, replaced, role } = await setHtdigestUser(file, user, new Secret(password), flags.role);
      const done = replaced ? `Changed the ${password ? 'password' : 'role'} of ${user} in` : `Added ${user} to`;
      out.result({ file, user, realm, replaced, role }, `${done} ${file} (realm ${realm}). Their role is ${role}.`);
    });
}

function namedBy(first: string | undefined, second: string | undefined): { file: string; user: string } {
  if (first !== undefined && second !== undefined) return { file: first, user: second };
  if (first === undefined || statSync(first, { throwIfNoEntry: false })?.isFile())
    throw new BotwrightError('invalid-input', "The user's name is missing.");
  const file = loadSettings().webhook.digestUsers;
  if (file) return { file, user: first };
  throw new BotwrightError(
    'invalid-input',
    "Name the users file before the user's name, or set BOTWRIGHT_DIGEST_USERS.",
  );
}

async function typed(mayKeep: boolean): Promise<string> {
  const password = await ask(mayKeep ? 'Password (Enter keeps the old one): ' : 'Password: ', { hidden: true });
  const again = password ? await ask('Again: ', { hidden: true }) : password;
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
