import { markerFor } from '../../src/blueprint/marker.js';
import { describeTrigger, expiryOf } from '../../src/blueprint/triggers.js';
import { chatbotPath } from '../../src/ocs/chatbots.js';
import { inspect } from '../../src/ocs/inspect.js';
import { type Pipeline, standalonePipelines } from '../../src/ocs/pipelines.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError } from '../../src/problem.js';
import type { Spec } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { remember } from '../resources/edit-pipeline.js';
import { planSchedule, type SchedulePlan } from '../resources/schedule/steps.js';
import type { Survey, SurveyInput } from '../types.js';
import { driftError, driftId } from './drift.js';
import {
  actionsUsedBy,
  botToAdopt,
  checkNoClash,
  copiesOf,
  type Found,
  findBot,
  neededByVersions,
  readBot,
} from './find.js';
import { fingerprint, manualEditsOf } from './manual-edits.js';
import { type Existing, type Plan, planBot } from './plan.js';
import { checkPermissions, resolveReferences } from './references.js';
import { pack } from './snapshot.js';

/** Everything that reading can tell, with the plan that follows from it. */
export interface Reading {
  existing?: Existing & { mainPipeline: Pipeline };
  plan: Plan;
  schedule: SchedulePlan;
  obsolete: Survey['obsolete'];
  changes: Survey['changes'];
  notes: string[];
  confirmations: string[];
}

/** Reads, and writes nothing. */
export async function readAndPlan(
  context: StepContext,
  { spec, options, team: slug, job, maxAgeMs = 0 }: SurveyInput,
): Promise<Reading> {
  const team = context.ocs.team(slug);
  const notBefore = Date.now() - (context.retry ? 0 : maxAgeMs);
  const references = await resolveReferences(team, spec, notBefore);
  const found = await botToWorkOn(team, spec, options.adopt, notBefore);
  const existing = found && (await readBot(team, spec.key, found, notBefore));
  const author = { key: spec.key, job, bot: found?.id ?? 0, adopted: found?.adopted ?? false };
  const plan = planBot(spec, options, references, author, existing);
  const schedule = await planSchedule(context, spec, options, options.prune ? plan.extraInterviews : []);
  const obsolete = existing ? await findObsolete(team, existing, plan) : { actions: [] };

  const changes = [...plan.changes, ...schedule.changes];
  for (const { id, name } of plan.unusedActions) {
    if (obsolete.actions.includes(id)) changes.push({ action: 'remove', resource: 'action', name });
  }
  if (obsolete.pipeline) changes.push({ action: 'remove', resource: 'pipeline', name: 'expiry' });
  const notes = [...schedule.notes];
  if (plan.extraInterviews.length > 0 && !options.prune) {
    notes.push(`Kept, though the spec lacks them (--prune removes them): ${plan.extraInterviews.join(', ')}.`);
  }
  if (plan.conflictingTimeout) notes.push(conflictText(plan));
  return {
    existing,
    plan,
    schedule,
    obsolete,
    changes,
    notes,
    confirmations: [...plan.confirmations, ...schedule.confirmations],
  };
}

/** Why a job with these options would stop before its first write, if it would. */
export function blocker(
  { plan, confirmations }: Reading,
  { overwrite, yes }: SurveyInput['options'],
): BotwrightError | undefined {
  if (plan.drift.length > 0 && !overwrite) {
    return driftError(plan.drift, 'Bring the spec in line with them, or use --overwrite to apply it over them.');
  }
  if (plan.conflictingTimeout && !overwrite) {
    return new BotwrightError(
      'conflict',
      `${conflictText(plan)} Remove it in OCS, or use --overwrite to go on regardless.`,
    );
  }
  if (confirmations.length === 0 || yes) return undefined;
  return new BotwrightError('confirmation-needed', `${confirmations.join(' ')} Use --yes to go on.`);
}

export async function survey(context: StepContext, input: SurveyInput): Promise<Survey> {
  const team = context.ocs.team(input.team);
  const seen = await readAndPlan(context, input);
  const refusal = blocker(seen, input.options);
  if (refusal) throw refusal;

  const { existing, plan, schedule, obsolete, notes } = seen;
  const { todo, ownership } = plan;
  const { spec, ...design } = plan.design;
  await checkPermissions(
    team,
    { chatbot: !existing, actions: todo.actions.length > 0, events: todo.events || todo.switchOn === true },
    existing?.ref.id,
  );
  if (existing && (todo.router || todo.link)) remember(context, input.job, existing.mainPipeline);
  // For a new chatbot, the id of its own pipeline serves, which saves listing the team's.
  const pipelines = existing && todo.expiryPipeline && !existing.expiry ? await standalonePipelines(team) : [];
  return {
    design,
    bot: existing?.ref,
    url: existing && team.link(chatbotPath(existing.ref.id)),
    version: existing?.published?.version,
    todo: { ...todo, schedule: schedule.changes.length > 0 },
    ownership,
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
      bot: existing && {
        identity: { name: existing.working.name, description: existing.working.description },
        main: existing.main,
        expiry: existing.expiry,
        triggers: existing.working.triggers.map(({ pipeline: _, ...trigger }) => trigger),
        published: existing.published?.version,
        nextVersion: existing.working.version,
      },
      schedule: schedule.rows,
    }),
  };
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

/** OCS would let an action go that only a version's expiry pipeline links, so we must work out what is needed. */
async function findObsolete(
  team: Team,
  { ref, versions, expiry }: Existing,
  { design, unusedActions }: Plan,
): Promise<Survey['obsolete']> {
  const { key } = design.spec;
  const needed = neededByVersions(versions, key);
  const pipeline = expiry && !design.spec.expiry && !needed.pipelines.includes(expiry.id) ? expiry.id : undefined;
  // While an unwanted expiry pipeline stays, so does the action that it links.
  const heldBack = (description: string): boolean =>
    !!expiry && !design.spec.expiry && !pipeline && markerFor(key, description)?.role === 'expiry';
  const actions = unusedActions
    .filter(({ id, description }) => !needed.actions.includes(id) && !heldBack(description))
    .map(({ id }) => id);
  if (actions.length === 0 && !pipeline) return { actions };

  const unmarked = versions.filter(({ description }) => !markerFor(key, description));
  const views = [
    ...(await Promise.all(unmarked.map(({ number }) => inspect(team, ref.uuid, number)))),
    ...(await copiesOf(team, key, ref.uuid)),
  ];
  const used = views.flatMap(actionsUsedBy);
  const started = views.some((view) => view?.triggers.some(({ starts }) => starts === expiryOf(key)));
  return { actions: actions.filter((id) => !used.includes(id)), pipeline: started ? undefined : pipeline };
}

function conflictText({ conflictingTimeout }: Plan): string {
  return `The bot has a hand-made ${conflictingTimeout && describeTrigger(conflictingTimeout)}. OCS counts a bot's timeouts together, so one would suppress the other.`;
}
