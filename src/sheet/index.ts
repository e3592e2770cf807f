export { readSheetFile } from './file.js';
export {
  botsNamedIn,
  botsOfTemplate,
  type Onboarding,
  onboardInSteps,
  onboardSpecs,
  type SheetBot,
  type SheetSpecs,
} from './onboard.js';
export { readSheet, sheetFromRows } from './read.js';
export { type BatchResult, reportTable } from './report.js';
export type { Sheet } from './types.js';
