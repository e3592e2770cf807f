import type { Engine } from './engine.js';
import { describe } from './job-start.js';

// A sign-out is an empty page in Temporal, so that every process of a deployment knows of it. Temporal keeps it for a
// day at the least, which is longer than a sign-in lasts.

export async function storeSignOut({ temporal, settings }: Engine, id: string): Promise<void> {
  await temporal.client.workflow.start('batchPage', {
    workflowId: pageOf(id),
    taskQueue: settings.temporal.taskQueue,
    args: [[]],
    workflowIdConflictPolicy: 'USE_EXISTING',
    staticSummary: 'Records a sign-out from the console',
  });
}

export async function isSignedOut({ temporal }: Engine, id: string): Promise<boolean> {
  return (await describe(temporal.client, pageOf(id))) !== undefined;
}

function pageOf(id: string): string {
  return `page:sign-out:${id}`;
}
