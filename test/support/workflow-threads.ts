import { fileURLToPath } from 'node:url';
import { Worker } from '@temporalio/worker';

export const BUNDLE = fileURLToPath(new URL('../../dist/workflow-bundle.js', import.meta.url));

/**
 * A Temporal worker starts a thread for its workflows, which costs as much as several jobs. Here one that stops leaves
 * its thread to the next that has the same bundle and activities. No two hold a thread at once.
 */
export function shareWorkflowThreads() {
  const create = Worker.createWorkflowCreator;
  if (create.isShared) return;
  const idle = new Map<string, object[]>();
  Worker.createWorkflowCreator = async (bundle, options, logger) => {
    if (bundle.filename !== BUNDLE) return create(bundle, options, logger);
    const key = [...options.activities.keys()].join();
    const threads = idle.get(key) ?? [];
    idle.set(key, threads);
    const thread = threads.pop() ?? (await create(bundle, options, logger));
    return { createWorkflow: (how) => thread.createWorkflow(how), destroy: async () => void threads.push(thread) };
  };
  Worker.createWorkflowCreator.isShared = true;
}
