import { NO_REFERENCES } from '../../src/blueprint/design.js';
import { withoutOurParts } from '../../src/blueprint/graph/adoption.js';
import { markersIn } from '../../src/blueprint/graph/node-record.js';
import { markerFor, withoutMarker } from '../../src/blueprint/marker.js';
import { describeTrigger, isManaged, type Ownership } from '../../src/blueprint/triggers.js';
import type { BotRef, BotView } from '../../src/blueprint/view.js';
import type { Change } from '../../src/job.js';
import { listActions } from '../../src/ocs/actions.js';
import { checkKeyTeam, type Named } from '../../src/ocs/catalogue.js';
import { chatbotPath, pipelineIdOf } from '../../src/ocs/chatbots.js';
import { readPipeline, standalonePipelines } from '../../src/ocs/pipelines.js';
import type { Team } from '../../src/ocs/team.js';
import type { Spec } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { planEvents } from '../resources/event/plan.js';
import type { Ledger, SurveyInput } from '../types.js';
import { driftError, unpublishedWork } from './drift.js';
import { actionsUsedBy, copiesOf, findBot, liveChatbot, readBot } from './find.js';
import { type Existing, graphChanges } from './plan.js';
import { checkPermissions } from './references.js';
import { pack, type Snapshot } from './snapshot.js';

export interface Removal {
  ledger: Ledger;
  url?: string;
  changes: Change[];
  notes: string[];
}

/** What bears the key, apart from the chatbot. */
interface Parts {
  actions: Named[];
  pipelines: Named[];
  /** What people's copies of the bot use, which stays. */
  keep: Ledger['keep'];
  copies: string[];
  /** Earlier chatbots of this key that someone archived. */
  archived: Ledger['chatbots'];
}

/** Finds what `destroy` would remove, and writes nothing. */
export async function surveyRemoval(
  context: StepContext,
  { spec, options, team: slug, job }: SurveyInput,
): Promise<Removal> {
  const { key } = spec;
  const team = context.ocs.team(slug);
  const now = Date.now();
  await checkKeyTeam(team);
  const found = await findBot(team, spec, now);
  const existing = found && (await readBot(team, key, found, now));
  const events = (existing?.working.triggers.length ?? 0) > 0;
  await checkPermissions(team, { chatbot: false, actions: false, events }, found?.id);
  if (existing?.adopted && !options.overwrite) checkNothingUnpublished(existing, key);

  const parts = await partsOf(team, key, existing?.ref);
  const ownership = existing ? ownershipOf(spec, existing) : { key, signatures: [], foreign: [] };
  const own = existing && !existing.adopted ? [{ id: existing.ref.id, pipelineId: existing.ref.pipelineId }] : [];
  const ledger: Ledger = {
    team: slug,
    key,
    job,
    anyJob: true,
    name: existing?.working.name ?? spec.name,
    bot: existing?.ref,
    discard: !existing?.adopted,
    snapshot: pack({ bot: existing && withoutUs(existing.working) }),
    ownership,
    chatbots: [...own, ...parts.archived],
    triggers: [],
    keep: parts.keep,
  };
  const changes = [...(existing ? botChanges(existing, ownership) : []), ...partChanges(parts)];
  const notes = changes.length > 0 ? notesOf(spec, existing, parts) : [];
  return { ledger, url: existing && team.link(chatbotPath(existing.ref.id)), changes, notes };
}

function checkNothingUnpublished({ working, published }: Existing, key: string): void {
  const work = unpublishedWork(working, published, key, true);
  if (work.length === 0) return;
  const why = 'Removing our parts takes a publish, which would release them.';
  throw driftError(work, `${why} Publish or revert them, or use --overwrite.`);
}

async function partsOf(team: Team, key: string, bot: BotRef | undefined): Promise<Parts> {
  const actions = (await listActions(team)).filter(({ description }) => markerFor(key, description));
  const pipelines = (await standalonePipelines(team)).filter(({ name }) => markerFor(key, name));
  const texts = [...actions.map(({ description }) => description), ...pipelines.map(({ name }) => name)];
  const earlier = texts.flatMap((text) => markerFor(key, text)?.bot ?? []).filter((id) => id !== bot?.id);
  const copies = texts.length > 0 ? await copiesOf(team, key, bot?.uuid, earlier.length === 0) : [];
  const linked = copies.flatMap(actionsUsedBy);
  const started = copies.flatMap(({ triggers }) => triggers.map(({ pipeline }) => pipeline?.id));
  return {
    actions,
    pipelines,
    keep: {
      actions: actions.map(({ id }) => id).filter((id) => linked.includes(id)),
      pipeline: pipelines.find(({ id }) => started.includes(id))?.id,
    },
    copies: [...new Set(copies.map(({ name }) => name))],
    archived: await archivedByHand(team, key, new Set(earlier)),
  };
}

function removal(resource: Change['resource'], name: string): Change {
  return { action: 'remove', resource, name };
}

function botChanges({ working, main, adopted }: Existing, ownership: Ownership): Change[] {
  const triggers = working.triggers.filter((trigger) => !adopted || isManaged(trigger, ownership));
  const rest = adopted
    ? graphChanges(main, withoutOurParts(main, ownership.key), '').map(({ diff: _, ...change }) => change)
    : [removal('chatbot', working.name), removal('pipeline', 'main')];
  return [...triggers.map((trigger) => removal('event', describeTrigger(trigger))), ...rest];
}

function partChanges({ actions, pipelines, keep, archived }: Parts): Change[] {
  return [
    ...archived.map(() => removal('pipeline', 'main')),
    ...pipelines.filter(({ id }) => id !== keep.pipeline).map(() => removal('pipeline', 'expiry')),
    ...actions.filter(({ id }) => !keep.actions.includes(id)).map(({ name }) => removal('action', name)),
  ];
}

function notesOf(spec: Spec, existing: Existing | undefined, { keep, copies, archived }: Parts): string[] {
  return [
    existing?.adopted === false &&
      `The chatbot's channels (${existing.working.channels}) and scheduled messages go too, and OCS cannot bring them back.`,
    existing?.adopted &&
      'The chatbot was adopted, so it stays, and is published without our parts. Our versions of it are archived.',
    archived.length > 0 &&
      'Someone has archived the chatbot, so its timeout is out of reach. Without the expiry pipeline it reports nothing.',
    (keep.pipeline || keep.actions.length > 0) &&
      `The actions and expiry pipeline that copies of this bot use stay: ${copies.join(', ')}.`,
    spec.hq_domain && 'Schedules in HQ stay as they are.',
  ].filter((note) => typeof note === 'string');
}

/** What the undos put an adopted chatbot back to. */
function withoutUs({ name, description, version }: BotView): Snapshot['bot'] {
  const identity = { name, description: withoutMarker(description) };
  return { identity, main: { nodes: [], edges: [] }, triggers: [], nextVersion: version };
}

function ownershipOf(spec: Spec, { working, published }: Existing): Ownership {
  return planEvents({ ...spec, expiry: undefined, events: [] }, NO_REFERENCES, false, working, published).ownership;
}

/** A chatbot that someone archived leaves its pipeline, which holds on to our actions. */
async function archivedByHand(team: Team, key: string, ids: Set<number>): Promise<Ledger['chatbots']> {
  const chatbots: Ledger['chatbots'] = [];
  for (const id of ids) {
    if (await liveChatbot(team, id)) continue;
    const pipeline = await team.unlessGone(async () => readPipeline(team, await pipelineIdOf(team, id)));
    const isOurs = pipeline && markersIn(pipeline.graph).some((marker) => marker.key === key && !marker.adopted);
    if (isOurs) chatbots.push({ id, pipelineId: pipeline.id });
  }
  return chatbots;
}
