import type { References } from '../../../src/blueprint/design.js';
import { NEW_ID } from '../../../src/blueprint/design.js';
import type { Graph } from '../../../src/blueprint/graph/graph.js';
import { LLM_NODE } from '../../../src/blueprint/graph/graph.js';
import { isIntact, nodeRecordOf } from '../../../src/blueprint/graph/node-record.js';
import type { LinkedModel } from '../../../src/blueprint/view.js';
import type { Catalogue } from '../../../src/ocs/catalogue.js';
import type { Mistake } from '../../../src/problem.js';
import type { Spec } from '../../../src/spec/types.js';
import type { Existing } from '../../bot/types.js';
import { pick } from '../names.js';

type Model = References['model'];

/** For a new bot whose spec names none. Only the chatbot that OCS makes shows which model is its default. */
const DEFAULT_MODEL: Model = { llm_provider_id: NEW_ID, llm_provider_model_id: NEW_ID };

const NAME_ONE = 'Name one under "model" in the spec, and apply it.';

/** The spec's model, else the one that the bot has, else OCS's default. With a mistake, it gives the nearest to that. */
export function chooseModel(
  { model: named, key }: Spec,
  known: Catalogue,
  existing: Existing | undefined,
  mistakes: Mistake[],
): Model {
  const held = existing && modelIn(existing.main, key);
  const shown = existing?.working.pipeline.models.find(({ id }) => id === held?.llm_provider_model_id);
  if (named) {
    const found: Mistake[] = [];
    const provider = pick('LLM provider', known.providers, { pointer: '/model/provider', name: named.provider }, found);
    const offered = known.models.filter(({ type }) => type === provider?.type);
    const model = provider && pick('model', offered, { pointer: '/model/name', name: named.name }, found);
    if (provider && model) return { llm_provider_id: provider.id, llm_provider_model_id: model.id };
    mistakes.push(...found.map((mistake) => (provider ? whyNotOffered(mistake, named.name, shown) : mistake)));
    return held ?? DEFAULT_MODEL;
  }
  if (shown?.deprecated) mistakes.push({ pointer: '/model', detail: deprecatedText(shown.name), remedy: NAME_ONE });
  else if (held && !(held.llm_provider_id && held.llm_provider_model_id)) {
    const detail = 'The bot cannot answer: its model or its LLM provider has been removed from OCS.';
    mistakes.push({ pointer: '/model', detail, remedy: NAME_ONE });
  }
  if (held) return held;
  const first = firstOffered(known);
  if (!first)
    mistakes.push({
      pointer: '/model',
      detail: 'The team has no default model.',
      remedy: 'Add an LLM provider in OCS.',
    });
  return (existing && first) || DEFAULT_MODEL;
}

/** The model of our interviews, or else of the LLM node that OCS or a person put there. */
export function modelIn({ nodes }: Graph, key: string): Model | undefined {
  const llms = nodes.filter(({ type }) => type === LLM_NODE).sort((a, b) => (a.id < b.id ? -1 : 1));
  const ours = llms.filter((node) => nodeRecordOf(node, key)?.marker.role === 'interview');
  // One that a person has edited does not speak for the others.
  const intact = ours.find((node) => {
    const nodeRecord = nodeRecordOf(node, key);
    return nodeRecord && isIntact(node, nodeRecord);
  });
  const params = (intact ?? ours[0] ?? llms[0])?.params;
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
