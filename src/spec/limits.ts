/** Every limit on input. docs/reference/spec.md and docs/cohorts.md state them. */
export const LIMITS = {
  /** A checked spec as JSON: it travels in Temporal payloads, which are capped at 2 MB. */
  specBytes: 1_000_000,
  /** A survey's result is one payload. The rest of the 2 MB is for the leftovers that may be stored with its snapshot. */
  surveyBytes: 1_800_000,
  /** OCS refuses a pipeline save past this. */
  graphBytes: 2_500_000,
  /** The firewall of hosted OCS refuses a Custom Action form past this. */
  actionFormBytes: 8192,
  depth: 64,
  interviews: 1000,
  questions: 500,
  choices: 100,
  languages: 20,
  followUps: 5,
  expressionCharacters: 2000,
  /** Python evaluates an expression by recursion. */
  expressionDepth: 100,
  /** Of a participant's answer to one question. */
  answerCharacters: 20_000,
  /** Of one chat in the console or over MCP. */
  chatReplies: 1000,
  /** As a form, this many characters of any script stay under the 2.5 MB that OCS takes. */
  backgroundCharacters: 200_000,
  actions: 100,
  events: 100,
  nodes: 1000,
  fields: 100,
  cohorts: 10_000,
  fileBytes: 5_000_000,
  /** Mistakes travel in payloads too. */
  mistakes: 1000,
  sheetBytes: 25_000_000,
  unpackedBytes: 100_000_000,
  sheetRows: 100_000,
  sheetCells: 5_000_000,
  sheetBots: 5000,
  /** Of an XLSForm's survey. */
  formRows: 3000,
  /** All the specs that one sheet makes, as JSON. */
  batchBytes: 100_000_000,
} as const;

const encoder = new TextEncoder();

export function jsonBytes(value: unknown): number {
  return encoder.encode(JSON.stringify(value ?? '')).length;
}

export function megabytes(bytes: number): string {
  return `${Number((bytes / 1_000_000).toFixed(2))} MB`;
}
