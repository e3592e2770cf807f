import type { Design, References } from '../../../src/blueprint/design.js';
import { NEW_ID, needsModel } from '../../../src/blueprint/design.js';
import type { Graph, GraphNode } from '../../../src/blueprint/graph/graph.js';
import { LLM_NODE } from '../../../src/blueprint/graph/graph.js';
import { customId } from '../../../src/blueprint/graph/main-graph.js';
import { isIntact, nodeRecordOf } from '../../../src/blueprint/graph/node-record.js';
import type { LinkedModel } from '../../../src/blueprint/view.js';
import type { Catalogue, Named } from '../../../src/ocs/catalogue.js';
import { inspect } from '../../../src/ocs/inspect.js';
import type { Team } from '../../../src/ocs/team.js';
import type { Mistake } from '../../../src/problem.js';
import type { Spec } from '../../../src/spec/types.js';
import type { Existing } from '../../bot/types.js';
import { pick } from '../names.js';
import { modelNeeds, providerNeeds } from './needs.js';

export type Model = References['model'];

/** For a new bot whose spec names none. Only the chatbot that OCS makes shows which model is its default. */
const DEFAULT_MODEL: Model = { llm_provider_id: NEW_ID, llm_provider_model_id: NEW_ID };

const NAME_ONE = 'Name one under "model" in the spec, and apply it.';

/**
 * The spec's model, else the one that the bot has, else OCS's default. With a mistake, it gives the nearest to that.
 * `stock` is that default, for a bot that exists and has no model yet.
 */
export function chooseModel(
  spec: Spec,
  { known, stock }: { known: Catalogue; stock?: Model },
  existing: Existing | undefined,
  mistakes: Mistake[],
): Model {
  const held = existing && heldModel(existing, spec);
  const shown = existing?.working.pipeline.models.find(({ id }) => id === held?.llm_provider_model_id);
  const [need] = providerNeeds(spec);
  if (need && known.providers.length === 0 && !held) {
    const detail = `${need.what} needs a model, but the team has no LLM provider.`;
    mistakes.push({
      pointer: '/model',
      detail,
      remedy: `Add one in the team's settings in OCS, or ${need.otherwise}.`,
    });
    return DEFAULT_MODEL;
  }
  // The model of an interview that the spec lacks is checked with the graph, since the job may prune it.
  const faults = modelNeeds(spec).length > 0 || (held && spec.model) ? mistakes : [];
  const { model: named } = spec;
  if (named) {
    const found: Mistake[] = [];
    const provider = pick('LLM provider', known.providers, { pointer: '/model/provider', name: named.provider }, found);
    const offered = known.models.filter(({ type }) => type === provider?.type);
    const model = provider && pick('model', offered, { pointer: '/model/name', name: named.name }, found);
    if (provider && model) return { llm_provider_id: provider.id, llm_provider_model_id: model.id };
    faults.push(...found.map((mistake) => (provider ? whyNotOffered(mistake, named.name, shown) : mistake)));
    return held ?? DEFAULT_MODEL;
  }
  if (shown?.deprecated) faults.push({ pointer: '/model', detail: deprecatedText(shown.name), remedy: NAME_ONE });
  else if (held && !(held.llm_provider_id && held.llm_provider_model_id)) {
    const detail = 'The bot cannot answer: its model or its LLM provider has been removed from OCS.';
    faults.push({ pointer: '/model', detail, remedy: NAME_ONE });
  }
  if (held) return held;
  const first = firstOffered(known);
  if (!first) faults.push({ pointer: '/model', detail: 'The team has no default model.', remedy: NAME_ONE });
  return (existing && (stock ?? first)) || DEFAULT_MODEL;
}

/** Whether this job gives a model to a bot that has none, with no word from the spec on which. */
function gainsModel(spec: Spec, existing: Existing): boolean {
  return !spec.model && modelNeeds(spec).length > 0 && !heldModel(existing, spec);
}

/** For such a bot, the model that it would have had from the start: that of the version that OCS made with it. */
export async function stockModel(
  team: Team,
  spec: Spec,
  { providers, models }: Catalogue,
  existing: Existing | undefined,
): Promise<Model | undefined> {
  if (!existing || !gainsModel(spec, existing)) return undefined;
  const first = await inspect(team, existing.ref.uuid, 1);
  const model = first && modelIn(first.pipeline.graph, spec.key);
  const has = (among: Named[], wanted?: number): boolean => among.some(({ id }) => id === wanted);
  return has(providers, model?.llm_provider_id) && has(models, model?.llm_provider_model_id) ? model : undefined;
}

/** Tells which model such a bot gets, as its calls cost money. */
export function gainedModelNotes({ spec, references }: Design, known: Catalogue, existing?: Existing): string[] {
  const model = known.models.find(({ id }) => id === references.model.llm_provider_model_id);
  return existing && model && gainsModel(spec, existing)
    ? [`The bot had no model, and gets "${model.name}". For another, name it under "model" in the spec.`]
    : [];
}

/** A node of the spec that names a model of its own says nothing of the bot's. */
function heldModel({ main }: Existing, { key, nodes }: Spec): Model | undefined {
  const apart = nodes.filter(({ params }) => params.llm_provider_model_id).map(({ name }) => customId(name));
  return modelIn({ ...main, nodes: main.nodes.filter(({ id }) => !apart.includes(id)) }, key);
}

/** The model of our interviews and follow-ups, or else of the node that OCS, a person or the spec put there. */
export function modelIn({ nodes }: Graph, key: string): Model | undefined {
  const sorted = nodes.filter(({ type }) => needsModel(type)).sort((a, b) => (a.id < b.id ? -1 : 1));
  const inRole = (...roles: string[]): GraphNode[] =>
    sorted.filter((node) => roles.includes(nodeRecordOf(node, key)?.marker.role ?? ''));
  const ours = inRole('interview', 'follow-up');
  // One that a person has edited does not speak for the others.
  const intact = ours.find((node) => {
    const nodeRecord = nodeRecordOf(node, key);
    return nodeRecord && isIntact(node, nodeRecord);
  });
  const params = (intact ?? ours[0] ?? sorted.find(({ type }) => type === LLM_NODE) ?? inRole('custom')[0])?.params;
  return (
    params && {
      llm_provider_id: Number(params.llm_provider_id) || 0,
      llm_provider_model_id: Number(params.llm_provider_model_id) || 0,
    }
  );
}

/** What the options API calls the default is only the first in its list. It serves where OCS shows no other. */
export function firstOffered({ defaultModel: { provider, model } }: Catalogue): Model | undefined {
  return provider && model ? { llm_provider_id: provider, llm_provider_model_id: model } : undefined;
}

export function deprecatedText(name: string): string {
  return `OCS has deprecated the model "${name}". A graph that has it cannot run, so NO PARTICIPANT GETS AN ANSWER.`;
}

/** OCS's list leaves out the models that it has deprecated or retired. */
function whyNotOffered(mistake: Mistake, name: string, held: LinkedModel | undefined): Mistake {
  if (held?.deprecated && held.name === name) return { ...mistake, detail: deprecatedText(name) };
  const now = held ? ` The bot has "${held.name}" now.` : '';
  return { ...mistake, remedy: `${mistake.remedy} Models that OCS has deprecated or retired are not listed.${now}` };
}
