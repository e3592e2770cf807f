import { withoutOurParts } from '../src/blueprint/adoption.js';
import { driftError, unpublishedWork } from '../src/blueprint/drift.js';
import { markerFor, withoutMarker } from '../src/blueprint/marker.js';
import { type Existing, graphChanges } from '../src/blueprint/plan.js';
import { planEvents } from '../src/blueprint/plan-events.js';
import { describeTrigger, isManaged, type Ownership } from '../src/blueprint/triggers.js';
import type { BotView } from '../src/blueprint/view.js';
import type { Change } from '../src/job.js';
import { listActions } from '../src/ocs/actions.js';
import { checkKeyTeam } from '../src/ocs/catalogue.js';
import { chatbotPath, listChatbots, pipelineIdOf } from '../src/ocs/chatbots.js';
import { inspect } from '../src/ocs/inspect.js';
import { readPipeline, standalonePipelines } from '../src/ocs/pipelines.js';
import type { Team } from '../src/ocs/team.js';
import type { Spec } from '../src/spec/types.js';
import type { StepContext } from './context.js';
import { actionsUsedBy, findBot, readBot } from './find-bot.js';
import { checkPermissions } from './references.js';
import { pack } from './snapshot.js';
import type { Ledger, SurveyInput } from './types.js';

export interface Removal {
  ledger: Ledger;
  url?: string;
  changes: Change[];
  notes: string[];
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
  await checkPermissions(
    team,
    { chatbot: false, actions: false, events: !!existing?.working.triggers.length },
    found?.id,
  );
  const actions = (await listActions(team)).filter(({ description }) => markerFor(key, description));
  const pipelines = (await standalonePipelines(team)).filter(({ name }) => markerFor(key, name));

  const copies = actions.length + pipelines.length > 0 ? await copiesOf(team, key, found?.listed.uuid) : [];
  const shared = copies.flatMap(actionsUsedBy);
  const started = copies.flatMap(({ triggers }) => triggers.map(({ pipeline }) => pipeline?.id));
  const keep = {
    actions: actions.map(({ id }) => id).filter((id) => shared.includes(id)),
    pipeline: pipelines.find(({ id }) => started.includes(id))?.id,
  };
  const adopted = existing?.adopted ?? false;
  const ownership = existing ? ownershipOf(spec, existing) : { key, signatures: [], foreign: [] };
  const owners = [...actions.map(({ description }) => description), ...pipelines.map(({ name }) => name)];
  const chatbots = existing
    ? adopted
      ? []
      : [{ id: existing.ref.id, pipelineId: existing.ref.pipelineId }]
    : await archivedByHand(team, key, owners);

  if (existing && adopted && !options.overwrite) {
    const work = unpublishedWork(existing.working, existing.published, key, true);
    if (work.length > 0)
      throw driftError(
        work,
        'Removing our parts takes a publish, which would release them. Publish or revert them, or use --overwrite.',
      );
  }
  const remove = (resource: Change['resource'], name: string): Change => ({ action: 'remove', resource, name });
  const triggers = existing?.working.triggers.filter((trigger) => !adopted || isManaged(trigger, ownership)) ?? [];
  const changes = [
    ...triggers.map((trigger) => remove('event', describeTrigger(trigger))),
    ...(existing && adopted
      ? graphChanges(existing.main, withoutOurParts(existing.main, key), '').map(({ diff: _, ...change }) => change)
      : []),
    ...(existing && !adopted ? [remove('chatbot', existing.working.name)] : []),
    ...chatbots.map(() => remove('pipeline', 'main')),
    ...pipelines.filter(({ id }) => id !== keep.pipeline).map(() => remove('pipeline', 'expiry')),
    ...actions.filter(({ id }) => !keep.actions.includes(id)).map(({ name }) => remove('action', name)),
  ];
  const notes = [
    existing &&
      !adopted &&
      `The chatbot's channels (${existing.working.channels}) and scheduled messages go too, and OCS cannot bring them back.`,
    adopted &&
      'The chatbot was adopted, so it stays, and is published without our parts. Our versions of it are archived.',
    (keep.pipeline || keep.actions.length > 0) &&
      `The actions and expiry pipeline that copies of this bot use stay: ${copies.map(({ name }) => name).join(', ')}.`,
    changes.length > 0 && spec.hq_domain && 'Schedules in HQ stay as they are.',
  ].filter((note) => typeof note === 'string');

  const before = existing && {
    identity: { name: existing.working.name, description: withoutMarker(existing.working.description) },
    main: { nodes: [], edges: [] },
    triggers: [],
    nextVersion: existing.working.version,
  };
  const ledger: Ledger = {
    team: slug,
    key,
    job,
    anyJob: true,
    name: existing?.working.name ?? spec.name,
    bot: existing?.ref,
    discard: !adopted,
    snapshot: pack({ bot: before }),
    ownership,
    chatbots,
    triggers: [],
    keep,
  };
  return { ledger, url: existing && team.link(chatbotPath(existing.ref.id)), changes, notes };
}

function ownershipOf(spec: Spec, { working, published }: Existing): Ownership {
  const references = { model: { llm_provider_id: 0, llm_provider_model_id: 0 }, auth: [], pipelines: [] };
  return planEvents({ ...spec, expiry: undefined, events: [] }, references, working, published).ownership;
}

/** A copy shares the original's actions and expiry pipeline. It is newer than the original, and has no marked version. */
async function copiesOf(team: Team, key: string, original: string | undefined): Promise<BotView[]> {
  const all = await listChatbots(team);
  const newer = original
    ? all.slice(
        0,
        all.findIndex(({ uuid }) => uuid === original),
      )
    : all;
  const unmarked = newer.filter(
    ({ versions }) => !versions.some(({ description }) => description.includes('[botwright ')),
  );
  const views = await Promise.all(unmarked.map(({ uuid }) => inspect(team, uuid)));
  return views.flatMap((view) =>
    view?.pipeline.graph.nodes.some(({ params }) => markerFor(key, params.botwright)) ? view : [],
  );
}

/** A chatbot that someone archived leaves its pipeline, which holds on to our actions. */
async function archivedByHand(team: Team, key: string, markers: string[]): Promise<Ledger['chatbots']> {
  const ids = new Set(
    markers.map((text) => markerFor(key, text)).flatMap((marker) => (marker?.bot && !marker.adopted ? marker.bot : [])),
  );
  const chatbots: Ledger['chatbots'] = [];
  for (const id of ids) {
    const pipelineId = await team.unlessGone(() => pipelineIdOf(team, id));
    const pipeline = pipelineId ? await team.unlessGone(() => readPipeline(team, pipelineId)) : undefined;
    const isOurs = pipeline?.graph.nodes.some(({ params }) => markerFor(key, params.botwright)?.adopted === false);
    if (pipeline && isOurs) chatbots.push({ id, pipelineId: pipeline.id });
  }
  return chatbots;
}
