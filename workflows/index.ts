// A workflow's name is its export's, and is public: never rename one.

export { authorBot } from './authoring/author-bot.js';
export { onboardCohorts } from './batch/onboard-cohorts.js';
export { batchPage } from './batch/window.js';
export { finishUndo } from './bot/finish-undo.js';
export { removeBot } from './bot/remove-bot.js';
export { rollBackBot } from './bot/roll-back-bot.js';
export { setUpBot } from './bot/set-up-bot.js';
export { deliverResult } from './saga/callback.js';
export { botLock } from './saga/lock.js';
export { reconcilePass } from './sessions/pass.js';
export { reconcileBot } from './sessions/reconcile.js';
export { watchBot } from './sessions/watch-bot.js';
