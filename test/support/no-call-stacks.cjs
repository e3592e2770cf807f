// Temporal takes a stack trace at every promise of a workflow, only to answer the query for its call stack.
// The object itself must stay as it is: Node's AsyncLocalStorage, and so cancellation, depends on it.
if (!require('node:worker_threads').isMainThread) require('node:v8').promiseHooks = { createHook: () => () => {} };
