// A workflow's name is its export's, and is public: never rename one.
export { deliverResult } from './callback.js';
export { botLock } from './lock.js';
export { finishUndo, removeBot } from './remove-bot.js';
export { setUpBot } from './set-up-bot.js';
