// What `review` and `held` share.
import type { Command } from 'commander';
import type { App } from '../app/app.js';
import type { Started } from '../engine/job-start.js';
import type { Job } from '../job.js';
import { followJob } from './jobs/follow-job.js';
import type { BotFlags } from './options.js';
import type { Output } from './output.js';

export interface DecidingFlags extends BotFlags {
  by?: string;
  yes?: boolean;
}

export function decidingOptions(command: Command): Command {
  return command
    .option('--by <name>', 'who decided (default: BOTWRIGHT_STARTED_BY, or your account on this computer)')
    .option('-y, --yes', 'go on without asking');
}

export async function attend(app: App, out: Output, started: Started): Promise<Job> {
  const whenCancelled = 'the report that is being sent will go, and the rest will not';
  return (await followJob(await app.engine(), out, async () => started, { whenCancelled })).job;
}
