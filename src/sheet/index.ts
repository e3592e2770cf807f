export { type Onboarding, type OnboardingSource, onboardInSteps, onboardSpecs } from './onboard.js';
export { readSheet, sheetFromRows } from './read.js';
export { type BatchResult, reportCsv } from './report.js';
export type { Sheet } from './types.js';
