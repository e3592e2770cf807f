/** What goes inside the bot's nodes, as pure functions of a spec. docs/bot.md describes the behaviour. */

export type { ReportKind } from '../../interview/fields.js';
export { type ReportAction, reportAction } from './action.js';
export type { Edition } from './edition.js';
export { type ExpiryNode, expiryChain } from './expiry.js';
export { DEFAULT_FALLBACK_MESSAGE, fallbackContent } from './fallback.js';
export { DEFAULT_INSTRUCTIONS, interviewContent } from './interview.js';
export type { NodeContent } from './node.js';
export { stateContent } from './state.js';
