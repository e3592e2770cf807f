import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { readOffered, resolveReferences } from '../activities/bot/references.js';
import { openClients } from '../activities/clients.js';
import { actionDescription, actionName, wantedActions } from '../activities/resources/custom-action/wanted.js';
import { modelIn } from '../activities/resources/model/wanted.js';
import type { Design, References } from '../src/blueprint/design.js';
import { expiryGraph, expiryName } from '../src/blueprint/graph/expiry-graph.js';
import { diffGraph, type Graph } from '../src/blueprint/graph/graph.js';
import { mainGraph } from '../src/blueprint/graph/main-graph.js';
import { expiryTrigger } from '../src/blueprint/triggers.js';
import { actionForm, createAction } from '../src/ocs/actions.js';
import { chatbotForm, createChatbot, getChatbot, pipelineIdOf, publicIdOf } from '../src/ocs/chatbots.js';
import { createTrigger, triggerForm } from '../src/ocs/events.js';
import { createBlankPipeline, type Pipeline, patchPipeline, readPipeline } from '../src/ocs/pipelines.js';
import type { Team } from '../src/ocs/team.js';
import { isBusy, requestVersion } from '../src/ocs/versions.js';
import type { Settings } from '../src/settings/index.js';
import type { Spec } from '../src/spec/types.js';
import { secondsOf } from './figures.js';

const MAX_POLLS = 100;
const offeredSchema = z.object({ custom_actions: z.array(z.object({ value: z.string(), label: z.string() })) });

/**
 * The baseline: the bare requests that make these bots in OCS, with nothing checked and nothing durable. Several at a
 * time, all bots go at once through the limit on requests, so that no place under it is ever idle. It gives the seconds
 * of the sign-in and the writes, without those of looking up ids and blank forms, which a script could have built in.
 */
export async function buildBare(settings: Settings, specs: Spec[], inFlight: number): Promise<number> {
  const clients = openClients({ ...settings, tuning: { ...settings.tuning, maxRequests: inFlight } });
  const team = clients.context.ocs.team(settings.ocs?.team ?? '');
  try {
    const signIn = await secondsOf(() => clients.context.ocs.signIn());
    const first = specs[0] as Spec;
    const references = resolveReferences(first, await readOffered(team, first, Date.now()));
    await Promise.all([chatbotForm(team), actionForm(team), triggerForm(team, 0, 'timeout')]);
    const writes = await secondsOf(async () => {
      if (inFlight > 1) await Promise.all(specs.map((spec) => build(team, spec, references)));
      else for (const spec of specs) await build(team, spec, references);
    });
    return signIn + writes;
  } finally {
    await clients.close();
  }
}

/** Sixteen requests, and more only while OCS has a version still to make. */
async function build(team: Team, spec: Spec, references: References): Promise<void> {
  const id = await createChatbot(team, { name: spec.name, description: spec.description ?? '' });
  const author = { key: spec.key, job: 'bare', bot: id, adopted: false };
  const design: Design = { spec, author, references, actionIds: {}, events: [], prune: false };
  const save = async (base: Pipeline, graphOf: (graph: Graph, design: Design) => Graph, name?: string) =>
    (await patchPipeline(team, base, diffGraph(base.graph, graphOf(base.graph, design)), name)) ?? base;

  const uuid = await publicIdOf(team, id);
  const main = await readPipeline(team, await pipelineIdOf(team, id));
  design.references = { ...references, model: modelIn(main.graph, spec.key) ?? references.model };
  for (const action of wantedActions(spec, references)) {
    const name = actionName(action, author);
    await createAction(team, name, actionDescription(action, author), action);
    const offered = await team.api('/api/v2/pipeline/options/', offeredSchema);
    const found = offered?.custom_actions.find(({ label }) => label.startsWith(name));
    design.actionIds[action.role] = Number.parseInt(found?.value ?? '', 10);
  }
  await save(main, mainGraph);
  const expiry = await readPipeline(team, await createBlankPipeline(team));
  await save(expiry, expiryGraph, expiryName(author));
  for (const trigger of expiryTrigger(spec, expiry.id)) await createTrigger(team, id, trigger);
  // OCS drops a publish while it is making version 1.
  await until(async () => !(await isBusy(team, id)));
  await requestVersion(team, id, 'Published by the baseline.');
  await until(async () => (await getChatbot(team, uuid))?.versions.length === 2);
}

async function until(isSo: () => Promise<boolean>): Promise<void> {
  for (let polls = 0; polls < MAX_POLLS; polls++) {
    if (await isSo()) return;
    await sleep(Math.min(150 * 2 ** polls, 3000));
  }
  throw new Error('OCS made no version.');
}
