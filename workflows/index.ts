// A workflow's name is its export's, and is public: never rename one.
export { deliverResult } from './callback.js';
export { finishUndo } from './finish-undo.js';
export { botLock } from './lock.js';
export { onboardCohorts } from './onboard-cohorts.js';
export { batchPage } from './onboard-window.js';
export { removeBot } from './remove-bot.js';
export { setUpBot } from './set-up-bot.js';
