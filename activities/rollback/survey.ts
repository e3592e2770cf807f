// Plans a rollback: the Working Version is made as an earlier version was, and published, by the steps of `setUpBot`.
import { NO_REFERENCES } from '../../src/blueprint/design.js';
import { blankGraph, diffGraph, type Graph, isEmpty } from '../../src/blueprint/graph/graph.js';
import { rolledBack, withMaterials } from '../../src/blueprint/graph/rollback.js';
import { ourRouter } from '../../src/blueprint/graph/routing.js';
import { markerFor, withoutMarker } from '../../src/blueprint/marker.js';
import { textDiff } from '../../src/blueprint/text-diff.js';
import { describeTrigger, isTimeout, signature, type Trigger } from '../../src/blueprint/triggers.js';
import { type BotView, versionsOfKey } from '../../src/blueprint/view.js';
import { checkKeyTeam } from '../../src/ocs/catalogue.js';
import { chatbotPath } from '../../src/ocs/chatbots.js';
import { standalonePipelines } from '../../src/ocs/pipelines.js';
import { BotwrightError } from '../../src/problem.js';
import type { WordingChange } from '../../src/requests/history.js';
import type { JobOptions, Spec } from '../../src/spec/types.js';
import { type Drift, driftError } from '../bot/drift.js';
import { findBot, readBot } from '../bot/find.js';
import { NOTHING_TO_DO } from '../bot/plan.js';
import { pack } from '../bot/snapshot.js';
import { blocker, snapshotOf, withinLimit } from '../bot/survey.js';
import type { Existing } from '../bot/types.js';
import type { StepContext } from '../context.js';
import { notPublished } from '../history/read.js';
import { wordingChanges } from '../history/wording.js';
import { madeProviders } from '../resources/auth-provider/wanted.js';
import { identityHash, wantedIdentity } from '../resources/chatbot/wanted.js';
import { actionHash } from '../resources/custom-action/wanted.js';
import { diffTriggers, isManaged, type Ownership, triggerKey } from '../resources/event/diff.js';
import { timeoutConfirmations } from '../resources/event/plan.js';
import { KINDS } from '../resources/index.js';
import { explainNotInTeam } from '../resources/names.js';
import { consentNotes } from '../resources/router/plan.js';
import { planMaterials } from '../resources/source-material/plan.js';
import { wantedMaterials } from '../resources/source-material/wanted.js';
import type { Rollback, Survey, SurveyInput, Todo } from '../types.js';
import { checkDropped } from './dropped.js';
import { type EarlierVersion, readEarlier } from './earlier.js';
import { nextApplyNote } from './next-apply.js';
import { differing, hashedParts, interviewAt, keptParts, restoredParts } from './parts.js';

export interface RollbackInput extends SurveyInput {
  rollback: Rollback;
}

export interface RollbackReading {
  survey: Survey;
  /** What participants will find changed. */
  changes: WordingChange[];
  drift: Drift[];
  /** Why a job with these options would stop before its first write, if it would. */
  refusal?: BotwrightError;
}

export async function surveyRollback(context: StepContext, input: RollbackInput): Promise<Survey> {
  const { survey, refusal } = await readRollback(context, input);
  if (refusal) throw refusal;
  const team = context.ocs.team(input.team);
  await explainNotInTeam(
    team,
    Promise.all(KINDS.map((kind) => kind.checkAccess(team, survey.todo, survey.bot?.id ?? 0))),
  );
  return withinLimit(survey);
}

/** Reads, and writes nothing. */
export async function readRollback(context: StepContext, input: RollbackInput): Promise<RollbackReading> {
  const { spec, options, job, rollback } = input;
  const { key } = spec;
  const [team, notBefore] = [context.ocs.team(input.team), Date.now()];
  await checkKeyTeam(team);
  const found = await findBot(team, spec, notBefore);
  const existing = found && (await readBot(team, key, found, notBefore));
  if (!existing?.published) throw notPublished(key);
  const { ref, working, published, adopted } = existing;
  if ((rollback.from ?? published.version) !== published.version) {
    const detail = `The plan was for version ${rollback.from}, and participants now get version ${published.version}.`;
    throw new BotwrightError('conflict', `${detail} Look at the plan again.`);
  }

  const earlier = await readEarlier(team, key, existing, rollback.to);
  const { view } = earlier;
  const author = { key, job, bot: ref.id, adopted };
  const asSpec = specOf(view, spec);
  const pruning = { ...options, prune: true };
  const materials = await planMaterials({ context, team, spec: asSpec, options: pruning, notBefore, existing });
  const main = withMaterials(earlier.main, materials.design?.materials ?? {});
  const ownership = ownershipOf(existing, earlier.triggers, key);
  const events = diffTriggers(working.triggers, earlier.triggers, ownership);
  const unmanaged = working.triggers.filter((each) => !isManaged(each, ownership));
  const triggers = [...earlier.triggers.map((each) => ({ ...each, id: 0, active: true })), ...unmanaged];
  const planned = { ...view, settings: working.settings, triggers: withPipelines(triggers, view) };

  const identity = wantedIdentity(asSpec, author);
  const differs = (current: Graph, wanted: Graph): boolean =>
    !isEmpty(diffGraph(current, rolledBack(current, wanted, author)));
  const writes = {
    identity: identityHash(working) === identityHash(identity) ? undefined : identity,
    materials: materials.todo?.materials,
    router: differs(existing.main, main),
    expiryPipeline: earlier.expiry !== undefined && differs(existing.expiry?.graph ?? blankGraph(), earlier.expiry),
    events: events.add.length + events.edit.length + events.remove.length > 0,
    switchOn: events.toggle.length > 0,
  };
  const wanted = restoredParts(planned, key);
  const publish = Object.values(writes).some(Boolean) || differing(restoredParts(published, key), wanted).length > 0;
  const todo: Todo = { ...NOTHING_TO_DO, ...writes, publish };

  const drift = [
    ...(publish ? unpublishedDrift(working, published, planned, key) : []),
    ...events.toggle.map((each) => ({ detail: `The event "${describeTrigger(each)}" was switched off by hand.` })),
    ...editedActions(earlier, key),
  ];
  const dropped = await checkDropped(context, input, published.pipeline.graph, view.pipeline.graph);
  const confirmations = [
    ...dropped.confirmations,
    ...(published.triggers.some(isTimeout) ? timeoutConfirmations(events) : []),
  ];
  const after: Existing = {
    ...existing,
    working: { ...planned, ...identity, version: working.version + 1 },
    published: { ...planned, ...identity, version: working.version, versionDescription: '' },
    main: rolledBack(existing.main, main, author),
    expiry: existing.expiry && { ...existing.expiry, graph: earlier.expiry ?? existing.expiry.graph },
    actions: [...new Map([...existing.actions, ...earlier.actions].map((each) => [each.id, each])).values()],
    // Without its versions, a bot that goes back to before its adoption does not seem to have lost its graph.
    versions: [],
  };
  const [then, now] = [keptParts(view, key), keptParts(working, key)];
  const notes = [
    ...(options.overwrite ? dropped.open : []),
    ...consentNotes(published, main),
    ...differing(then, now)
      .filter((name) => name in then && name in now)
      .map((name) => `Not rolled back, as OCS alone can do that: ${name}.`),
    await nextApplyNote(context, input, after, { version: rollback.to, notBefore }),
  ];

  const changes = publish ? wordingChanges(published, planned, key) : [];
  const version = { action: 'create', resource: 'version', name: `version ${working.version}` } as const;
  if (publish) changes.push({ ...version, before: '', after: '' });
  const pipelines = writes.expiryPipeline && !existing.expiry ? await standalonePipelines(team) : [];
  const survey: Survey = {
    design: { author, references: NO_REFERENCES, actionIds: {}, events: [], prune: true, ...materials.design },
    bot: ref,
    url: team.link(chatbotPath(ref.id)),
    version: published.version,
    todo,
    ownership,
    changes: changes.map(({ action, resource, name }) => ({ action, resource, name })),
    notes,
    seen: { drift: [], handiwork: [] },
    expiryPipeline: existing.expiry?.id,
    lastPipeline: pipelines.at(-1)?.id ?? 0,
    obsolete: { actions: [], ...(publish && materials.obsolete?.ids) },
    restores: {
      restores: rollback.to,
      replaces: published.version,
      actions: earlier.actions.map(({ id }) => id),
      channels: versionsOfKey(existing.versions, key).at(-1)?.marker.channels,
      // A version from before an adoption has no router of ours to record them.
      providers: ourRouter(main, key) ? undefined : madeProviders(existing, key).map(([, id]) => id),
    },
    snapshot: pack({
      bot: snapshotOf(existing),
      earlier: {
        main,
        expiry: earlier.expiry,
        triggers: earlier.triggers,
        backgrounds: wantedMaterials(asSpec),
        parts: hashedParts(planned, key),
      },
    }),
  };
  return { survey, changes, drift, refusal: refusalOf(drift, dropped.open, confirmations, options) };
}

function refusalOf(
  drift: Drift[],
  open: string[],
  confirmations: string[],
  options: JobOptions,
): BotwrightError | undefined {
  const regardless = 'or use --overwrite to roll back regardless.';
  if (drift.length > 0 && !options.overwrite) return driftError(drift, `Settle them in OCS, ${regardless}`);
  if (open.length > 0 && !options.overwrite)
    return new BotwrightError('conflict', `${open.join(' ')} Wait until those interviews have ended, ${regardless}`);
  return blocker({ drift: [], conflicts: [], confirmations }, options);
}

/** As much of a version's spec as its name and its Source Material are planned from. */
function specOf(view: BotView, spec: Spec): Spec {
  const interviews = view.pipeline.materials.flatMap(({ node, text }) => {
    const id = interviewAt(view, node, spec.key);
    return id === undefined ? [] : { id, questions: [], background: text };
  });
  return { ...spec, name: view.name, description: withoutMarker(view.description), interviews };
}

/** A rollback manages every event, but for those that people have switched off: no undo could make one so again. */
function ownershipOf({ working }: Existing, wanted: Trigger[], key: string): Ownership {
  const ours = { key, signatures: ourRouter(working.pipeline.graph, key)?.layout.events ?? [], foreign: [] };
  const foreign = working.triggers.filter((each) => !each.active && !isManaged(each, ours));
  return { key, signatures: [...working.triggers, ...wanted].map(signature), foreign: foreign.map(triggerKey) };
}

function withPipelines(triggers: BotView['triggers'], view: BotView): BotView['triggers'] {
  return triggers.map((trigger) => ({
    pipeline: view.triggers.find(({ starts }) => starts !== undefined && starts === trigger.starts)?.pipeline,
    ...trigger,
  }));
}

/** Work that nobody has published is in no version, so it could not be got back. */
function unpublishedDrift(working: BotView, published: BotView, planned: BotView, key: string): Drift[] {
  const [now, then, wanted] = [working, published, planned].map((view) => restoredParts(view, key));
  const [keptNow, keptThen] = [keptParts(working, key), keptParts(published, key)];
  const diff = (name: string, from = then, to = now): string =>
    textDiff(from?.[name] ?? '', to?.[name] ?? '', ['published', 'working']);
  return [
    ...differing(then ?? {}, now ?? {})
      .filter((name) => now?.[name] !== wanted?.[name])
      .map((name) => ({ detail: `An unpublished change to ${name} would be lost.`, diff: diff(name) })),
    ...differing(keptThen, keptNow)
      .filter((name) => name in keptThen && name in keptNow)
      .map((name) => ({
        detail: `An unpublished change to ${name} would go live.`,
        diff: diff(name, keptThen, keptNow),
      })),
  ];
}

/** An edit of a Custom Action reaches every version, and OCS keeps no copy of what it was. */
function editedActions({ actions, view }: EarlierVersion, key: string): Drift[] {
  return actions
    .filter((action) => markerFor(key, action.description)?.hash !== actionHash(action))
    .map(({ name }) => ({
      detail: `The Custom Action "${name}", which version ${view.version} calls, was edited by hand.`,
    }));
}
