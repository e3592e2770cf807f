import type { ScheduleOptions } from '@temporalio/client';
import type { ListedJob, Watch } from '../../src/index.js';

/** What goes with a release's `home/home.zip`, which holds its home folder and a users file. */
export interface StoredHome {
  /** The task queue and the ids of watches are made from these. */
  settings: Record<string, string>;
  user: { name: string; password: string };
  /** As `botwright jobs --json` and `botwright watch --json` gave them. */
  jobs: ListedJob[];
  watches: Watch[];
}

export const USERS_FILE = 'users.htdigest';

/** The Temporal Schedule of a watch. In its id, `{host}` and `{team}` stand for those of the OCS. */
export interface StoredWatch extends Pick<ScheduleOptions, 'scheduleId' | 'spec' | 'policies'> {
  /** The bot that it watches, as `loadReleased` takes it. */
  bot: string;
  action: { workflowType: string; workflowId: string; args: unknown[]; workflowExecutionTimeout?: number };
}
