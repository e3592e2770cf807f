import type { Mistake } from '../problem.js';
import { Findings, invalidInput } from './findings.js';
import { jsonBytes, LIMITS, megabytes } from './limits.js';
import { isObject, plainJson, SPLIT_THE_BOT } from './plain-json.js';
import { checkActions } from './rules/actions.js';
import { checkAuthProviders } from './rules/auth-providers.js';
import { checkChannels } from './rules/channels.js';
import { checkCohorts, expandShortNames } from './rules/cohorts.js';
import { checkConduct } from './rules/conduct.js';
import { checkConnect } from './rules/connect.js';
import { type Context, isGiven, type SpecDraft, validItems } from './rules/context.js';
import { checkEvents } from './rules/events.js';
import { checkImported } from './rules/imported.js';
import { checkInterviews } from './rules/interviews.js';
import { checkNodes } from './rules/nodes.js';
import { checkPlaceholders } from './rules/placeholders.js';
import { checkReports } from './rules/reports.js';
import { checkText } from './rules/text.js';
import { jobInputSchema, specSchema } from './schema.js';
import { parseDraft } from './shape.js';
import type { JobOptions, Spec } from './types.js';

export interface CheckOptions {
  /** A sheet will add interviews and may give `hq_domain`. What rests on those is checked once it has. */
  filledBySheet?: boolean;
  /** The spec is that of a job or a bot that already exists, so a rule that an earlier release lacked only warns. */
  stored?: boolean;
}

export interface CheckedSpec {
  spec: Spec;
  warnings: Mistake[];
}

export interface CheckedJobInput extends CheckedSpec {
  options: JobOptions;
}

/** Checks a spec and fills in its defaults. It reads no file, so it is safe for a spec from the network. */
export function checkSpec(input: unknown, options: CheckOptions = {}): CheckedSpec {
  const { spec, mistakes, warnings } = inspectSpec(input, options);
  if (!spec) throw invalidInput('The spec', mistakes);
  return { spec, warnings };
}

/** Checks a job's input: a spec, with an optional `options` key. */
export function checkJobInput(input: unknown, { stored, filledBySheet }: CheckOptions = {}): CheckedJobInput {
  const findings = new Findings(stored);
  const result = inspect(input, findings, { isJob: true, filledBySheet });
  if (!result?.options) throw invalidInput('The spec', findings.mistakes);
  return { spec: result.spec, options: result.options, warnings: findings.warnings };
}

/** Like `checkSpec`, for callers that gather the mistakes of many specs: `spec` is undefined if there are any. */
export function inspectSpec(
  input: unknown,
  options: CheckOptions = {},
): { spec: Spec | undefined; mistakes: Mistake[]; warnings: Mistake[] } {
  const findings = new Findings(options.stored);
  const spec = inspect(input, findings, options)?.spec;
  return { spec, mistakes: findings.mistakes, warnings: findings.warnings };
}

function inspect(
  input: unknown,
  findings: Findings,
  { isJob = false, filledBySheet = false }: CheckOptions & { isJob?: boolean },
): { spec: Spec; options?: JobOptions } | undefined {
  const given = plainJson(input, findings);
  if (given === undefined) return undefined;
  if (!isJob && isObject(given) && 'options' in given) {
    const remedy = 'Remove it, and give the options as flags of the command, or with the request.';
    findings.refuse(['options'], '"options" belong to one job, not to a spec.', remedy);
    delete given.options;
  }
  expandShortNames(given, findings);
  const draft: SpecDraft | undefined = parseDraft(isJob ? jobInputSchema : specSchema, given, [], findings);
  if (!draft || !isObject(given)) return undefined;

  const ids = draft.interviews?.map((interview) => interview?.id);
  const context: Context = {
    draft,
    given,
    findings,
    interviews: new Map(validItems(ids).map(([, id]) => [id.toUpperCase(), id])),
    interviewsKnown: !filledBySheet && ids !== undefined && !ids.includes(undefined),
  };
  if (!filledBySheet) checkWhole(context);
  for (const rule of [
    checkText,
    checkPlaceholders,
    checkConduct,
    checkInterviews,
    checkReports,
    checkActions,
    checkEvents,
    checkNodes,
    checkImported,
    checkChannels,
    checkAuthProviders,
    checkCohorts,
    checkConnect,
  ])
    rule(context);

  const { options, $schema: _forEditors, ...spec } = draft;
  if (jsonBytes(spec) > LIMITS.specBytes) {
    const detail = `The spec takes ${megabytes(jsonBytes(spec))} as JSON, and the limit is ${megabytes(LIMITS.specBytes)}.`;
    findings.refuse([], detail, SPLIT_THE_BOT);
  }
  // With no mistakes nothing was taken out of the draft, and the rules have left one form of each union.
  return findings.mistakes.length === 0
    ? { spec: spec as Spec, options: options as JobOptions | undefined }
    : undefined;
}

/** What a spec must have before a job can run it. */
function checkWhole({ draft, given, findings }: Context): void {
  if (draft.interviews?.length === 0 && !isGiven(given, 'hand_built')) {
    findings.refuse(['interviews'], 'The spec has no interviews.', 'Add one, with an id and questions.');
  } else if (draft.interviews?.length === 0 && (draft.completion || draft.expiry)) {
    const detail = 'The spec has no interviews, and hand-built routes do not send its "completion" or "expiry".';
    findings.refuse(['interviews'], detail, 'Add an interview, or remove those two.');
  }
  if (draft.cohorts?.length && !isGiven(given, 'hq_domain')) {
    findings.refuse(
      ['hq_domain'],
      'Cohorts need "hq_domain".',
      'Name the project space in HQ that holds the schedules.',
    );
  }
  if (draft.options?.adopt && !isGiven(given, 'chatbot_id')) {
    findings.refuse(['chatbot_id'], 'Adopting needs "chatbot_id".', "Add the number in the Chatbot's URL.");
  }
}
