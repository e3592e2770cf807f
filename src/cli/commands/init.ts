import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Command } from 'commander';
import { BotwrightError } from '../../problem.js';
import { examples } from '../options.js';
import type { Output } from '../output.js';
import { ENV_TEMPLATE, SPEC_TEMPLATE } from '../templates.js';

export function define(command: Command, out: Output): void {
  command
    .description('Writes a spec to start from, and a .env that only you can read. It never overwrites a file.')
    .argument('[file]', "the spec's path", 'bot.yaml')
    .addHelpText('after', examples('init', 'init kano.yaml'))
    .action(async (spec: string) => {
      if (!/\.ya?ml$/i.test(spec))
        throw new BotwrightError('invalid-input', `The spec is YAML, so its name must end in .yaml, unlike "${spec}".`);
      const files = [await create(spec, SPEC_TEMPLATE, 0o666), await create('.env', ENV_TEMPLATE, 0o600)];
      const lines = files.map(({ file, written }) => (written ? `Wrote ${file}` : `Kept ${file}, which exists`));
      out.result({ files }, lines.join('\n'));
      const run = (name: string): string => `\`botwright ${name} ${spec}\``;
      out.say(`To try the interview, run ${run('chat')}.`);
      out.say(`To publish it, see that .env has your settings. Then run ${run('doctor')}, and ${run('apply')}.`);
    });
}

async function create(file: string, text: string, mode: number): Promise<{ file: string; written: boolean }> {
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, text, { flag: 'wx', mode });
    return { file, written: true };
  } catch (cause) {
    const { code, syscall } = cause as NodeJS.ErrnoException;
    if (code === 'EEXIST' && syscall !== 'mkdir') return { file, written: false };
    const why = code === 'EEXIST' || code === 'ENOTDIR' ? 'a file has the name of its folder' : code;
    throw new BotwrightError('invalid-input', `${file} cannot be written (${why}).`, { cause });
  }
}
