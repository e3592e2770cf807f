import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { type CommandOptions, startCommand } from './command.js';
import { PACE, startServers } from './rig.js';
import { kano } from './specs.js';
import { embeddedTemporalEnv, scratchFolder, sharedTemporalEnv } from './temporal.js';

/** What a user of the command line has: a folder with the sample as `bot.json`, and settings for an empty sandbox. */
export async function cliFixture({ embedded = false, readOnlyKey = false } = {}) {
  const servers = await startServers({ readOnlyKey });
  const cwd = scratchFolder();
  onTestFinished(async () => void (await servers.close()));
  const env = { ...servers.env, ...PACE, ...(embedded ? embeddedTemporalEnv(cwd) : sharedTemporalEnv()) };
  const write = (changes?: Record<string, unknown>) =>
    writeFileSync(join(cwd, 'bot.json'), JSON.stringify(kano(changes), null, 2));
  const start = (line: string, options: CommandOptions = {}) => {
    const command = startCommand(line.split(' '), { ...options, cwd, env: { ...env, ...options.env } });
    onTestFinished(async () => void (await command.stop('SIGKILL')));
    return command;
  };
  write();
  return {
    ...servers,
    env,
    cwd,
    write,
    start,
    run: (line: string, options?: CommandOptions) => start(line, options).ended,
    writes: () => servers.ocs.requests.filter(({ writes }) => writes).length,
  };
}
