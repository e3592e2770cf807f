import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ScheduleOptions } from '@temporalio/client';
import { unzipSync } from 'fflate';
import type { ListedJob, Watch } from '../../src/index.js';
import { RELEASED } from '../support/released.js';
import { scratchFolder } from '../support/temporal.js';

/** What goes with a release's `home/home.zip`, which holds its home folder and a users file. */
export interface StoredHome {
  /** The task queue and the ids of watches are made from these. */
  settings: Record<string, string>;
  /** A manager. */
  user: { name: string; password: string };
  /** From 0.3.0. */
  viewer?: StoredHome['user'];
  /** From 0.3.0: the record of the Sessions of which the home has a local copy, and their bot's public id. */
  copy?: { sessions: string; chatbot: string };
  /** As `botwright jobs --json` and `botwright watch --json` gave them. */
  jobs: ListedJob[];
  watches: Watch[];
}

export const USERS_FILE = 'users.htdigest';

/** Gives a folder that holds the home of this record. Call it inside a test. */
export function unpackHome(name: string): string {
  const home = scratchFolder();
  for (const [file, bytes] of Object.entries(unzipSync(readFileSync(join(RELEASED, dirname(name), 'home.zip'))))) {
    mkdirSync(dirname(join(home, file)), { recursive: true });
    writeFileSync(join(home, file), bytes);
  }
  return home;
}

/** The Temporal Schedule of a watch. In its id, `{host}` and `{team}` stand for those of the OCS. */
export interface StoredWatch extends Pick<ScheduleOptions, 'scheduleId' | 'spec' | 'policies'> {
  /** The bot that it watches, as `loadReleased` takes it. */
  bot: string;
  action: { workflowType: string; workflowId: string; args: unknown[]; workflowExecutionTimeout?: number };
}
