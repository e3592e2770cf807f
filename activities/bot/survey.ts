import { checkConfirmed } from '../../src/blueprint/confirmed.js';
import { chatbotForm, chatbotPath } from '../../src/ocs/chatbots.js';
import { type Pipeline, standalonePipelines } from '../../src/ocs/pipelines.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError } from '../../src/problem.js';
import { jsonBytes, LIMITS, megabytes } from '../../src/spec/limits.js';
import type { Spec } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { onceTwinsHaveGone } from '../resources/auth-provider/twins.js';
import { remember } from '../resources/edit-pipeline.js';
import { KINDS } from '../resources/index.js';
import { checkNoneDeprecated } from '../resources/model/grade.js';
import { refreshModelMarkers, withReplacedModels } from '../resources/model/replacement.js';
import { gainedModelNotes, stockModel } from '../resources/model/wanted.js';
import { explainNotInTeam } from '../resources/names.js';
import { consentNotes } from '../resources/router/plan.js';
import { changedRoutes } from '../resources/version/rehearsal.js';
import { askBeforeBringingBack } from '../rollback/brought-back.js';
import type { Survey, SurveyInput, Todo } from '../types.js';
import { checkCallable } from './callable.js';
import type { Drift } from './drift.js';
import { driftError, driftId } from './drift.js';
import { botToAdopt, checkNoClash, type Found, findBot, readBot } from './find.js';
import { fingerprint, manualEditsOf } from './manual-edits.js';
import { findObsolete, obsoleteChanges } from './obsolete.js';
import { planBot, planLive, withTodos } from './plan.js';
import { type Readings, readNow } from './read-ahead.js';
import { readOffered, resolveReferences } from './references.js';
import { pack, type Snapshot } from './snapshot.js';
import type { Difference, Existing, Plan } from './types.js';

/** Everything that reading can tell, with the plan that follows from it. */
export interface Reading {
  existing?: Existing & { mainPipeline: Pipeline };
  plan: Plan;
  todo: Todo;
  /** Those of every kind. */
  differences: Difference[];
  drift: Drift[];
  conflicts: string[];
  obsolete: Survey['obsolete'];
  changes: Survey['changes'];
  notes: string[];
  confirmations: string[];
}

/** Reads, and writes nothing. */
export async function readAndPlan(
  context: StepContext,
  { spec, options, team: slug, job, maxAgeMs = 0 }: SurveyInput,
  { notBefore, once }: Readings = { notBefore: Date.now() - (context.retry ? 0 : maxAgeMs), once: readNow },
): Promise<Reading> {
  checkCallable(context.ocs.baseUrl, spec);
  const team = context.ocs.team(slug);
  const offered = await readOffered(team, spec, notBefore);
  offered.auth = await onceTwinsHaveGone(context, team, spec, offered.auth);
  const found = await once('found', () => botToWorkOn(team, spec, options.adopt, notBefore));
  const existing = found && (await once('bot', () => readBot(team, spec.key, found, notBefore)));
  const author = { key: spec.key, job, bot: found?.id ?? 0, adopted: found?.adopted ?? false };
  const replaced = existing && withReplacedModels(existing, spec.key, offered.known.models);
  const subject = { context, team, spec, options, notBefore, existing: replaced?.existing };
  offered.stock = await stockModel(team, spec, offered.known, existing);
  const plan = await planBot(subject, resolveReferences(spec, offered, subject.existing), author);
  checkNoneDeprecated(plan.main, existing?.working);
  if (replaced) refreshModelMarkers(plan, replaced);
  const routes = options.rehearse && plan.todo.publish ? changedRoutes(plan.main, plan.design, subject.existing) : [];
  if (routes.length > 0) plan.todo.rehearse = routes;
  const pruned = options.prune ? plan.extraInterviews : [];
  // No live kind is marked with the job's id, so what was planned ahead of the job holds for it.
  const live = await once('live', () => planLive({ ...subject, pruned }, plan.design));
  const obsolete = existing ? await findObsolete(team, existing, plan.design) : { actions: [] };

  const differences = [...plan.differences, ...live];
  const conflicts = differences.flatMap((each) => each.conflict ?? []);
  const notes = [
    ...gainedModelNotes(plan.design, offered.known, existing),
    ...consentNotes(existing?.published, plan.main),
    ...differences.flatMap((each) => each.notes ?? []),
  ];
  if (options.rehearse && plan.todo.publish && routes.length === 0)
    notes.push('No interview changes, so there are no test chats.');
  if (plan.extraInterviews.length > 0 && !options.prune) {
    notes.push(`Kept, though the spec lacks them (--prune removes them): ${plan.extraInterviews.join(', ')}.`);
  }
  return {
    existing,
    plan,
    todo: withTodos(plan.todo, live),
    differences,
    obsolete: Object.assign(obsolete, ...differences.map((each) => each.obsolete?.ids)),
    conflicts,
    changes: [
      ...plan.changes,
      ...live.flatMap((each) => each.changes ?? []),
      ...obsoleteChanges(obsolete, existing),
      ...differences.flatMap((each) => each.obsolete?.changes ?? []),
    ],
    drift: [...plan.drift, ...live.flatMap((each) => each.drift ?? [])],
    notes: [...notes, ...conflicts],
    confirmations: [
      ...(await askBeforeBringingBack(team, existing, plan)),
      ...differences.flatMap((each) => each.confirmations ?? []),
    ],
  };
}

/** Why a job with these options would stop before its first write, if it would. */
export function blocker(
  { drift, conflicts, confirmations }: Pick<Reading, 'drift' | 'conflicts' | 'confirmations'>,
  { overwrite, yes }: SurveyInput['options'],
): BotwrightError | undefined {
  if (drift.length > 0 && !overwrite) {
    return driftError(drift, 'Bring the spec in line with them, or use --overwrite to apply it over them.');
  }
  if (conflicts.length > 0 && !overwrite) {
    return new BotwrightError(
      'conflict',
      `${conflicts.join(' ')} Remove it in OCS, or use --overwrite to go on regardless.`,
    );
  }
  if (confirmations.length === 0 || yes) return undefined;
  return new BotwrightError('confirmation-needed', `${confirmations.join(' ')} Use --yes to go on.`, { confirmations });
}

/** Reads and plans, and throws unless the job may go on and the account may open each form that it needs. */
export async function readForSurvey(context: StepContext, input: SurveyInput, readings?: Readings): Promise<Reading> {
  const team = context.ocs.team(input.team);
  const seen = await readAndPlan(context, input, readings);
  const refusal = blocker(seen, input.options);
  if (refusal) throw refusal;
  if (input.options.confirmed) checkConfirmed(seen, input.options.confirmed);
  const { existing, todo } = seen;
  const forms = KINDS.map((kind) => kind.checkAccess(team, todo, existing?.ref.id ?? 0));
  await explainNotInTeam(team, Promise.all([!existing && chatbotForm(team), ...forms]));
  return seen;
}

export async function survey(context: StepContext, input: SurveyInput): Promise<Survey> {
  const team = context.ocs.team(input.team);
  const readings = context.readAhead?.take(input);
  const seen = await readForSurvey(context, input, context.retry ? undefined : readings);
  const { existing, plan, todo, differences, obsolete, notes } = seen;
  const { spec, ...design } = plan.design;
  if (existing && (todo.router || todo.link)) remember(context, input.job, existing.mainPipeline);
  // For a new chatbot, the id of its own pipeline serves, which saves listing the team's.
  const pipelines = existing && todo.expiryPipeline && !existing.expiry ? await standalonePipelines(team) : [];
  return withinLimit({
    design,
    bot: existing?.ref,
    url: existing && team.link(chatbotPath(existing.ref.id)),
    version: existing?.published?.version,
    todo,
    ownership: plan.ownership,
    changes: seen.changes.map(({ diff: _, ...change }) => change),
    notes,
    seen: {
      drift: plan.graphDrift.map(driftId),
      handiwork: existing ? manualEditsOf(existing.working, spec.key).map(fingerprint) : [],
    },
    expiryPipeline: existing?.expiry?.id,
    lastPipeline: pipelines.at(-1)?.id ?? 0,
    obsolete,
    snapshot: pack({
      bot: existing && snapshotOf(existing),
      ...Object.assign({}, ...differences.map((each) => each.snapshot)),
    }),
  });
}

export function snapshotOf(existing: Existing): Snapshot['bot'] {
  return {
    identity: { name: existing.working.name, description: existing.working.description },
    main: existing.main,
    expiry: existing.expiry,
    triggers: existing.working.triggers.map(({ pipeline: _, ...trigger }) => trigger),
    published: existing.published?.version,
    nextVersion: existing.working.version,
  };
}

export function withinLimit(survey: Survey): Survey {
  const bytes = jsonBytes(survey);
  if (bytes <= LIMITS.surveyBytes) return survey;
  throw new BotwrightError(
    'too-large',
    `What the job must keep to undo its changes takes ${megabytes(bytes)}, and the most is ` +
      `${megabytes(LIMITS.surveyBytes)}. Apply the cohorts a part at a time, or make the bot's Pipeline smaller.`,
  );
}

async function botToWorkOn(team: Team, spec: Spec, adopt: boolean, notBefore: number): Promise<Found | undefined> {
  const { key, chatbot_id: named } = spec;
  const found = await findBot(team, spec, notBefore);
  if (found && (named ?? found.id) === found.id) return found;
  if (found) {
    const detail = `The key "${key}" already belongs to chatbot ${found.id}, not ${named}.`;
    throw new BotwrightError('conflict', detail, {
      mistakes: [{ pointer: '/chatbot_id', detail, remedy: 'Use another key.' }],
    });
  }
  if (adopt && named !== undefined) return botToAdopt(team, named);
  await checkNoClash(team, spec, notBefore);
  return undefined;
}
