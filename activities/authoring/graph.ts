import { needsModel } from '../../src/blueprint/design.js';
import { byId, type GraphPatch, LLM_NODE, listParam, nameOf } from '../../src/blueprint/graph/graph.js';
import { findNode, listNodes, planNode, withEdit, withoutEdit } from '../../src/blueprint/graph/single-edit.js';
import { hashOf } from '../../src/blueprint/marker.js';
import { catalogue } from '../../src/ocs/catalogue.js';
import { type GraphFault, type Pipeline, patchPipeline, pipelinePath, readPipeline } from '../../src/ocs/pipelines.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError } from '../../src/problem.js';
import { pointerTo, quote } from '../../src/spec/findings.js';
import type { JsonObject } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { editPipeline } from '../resources/edit-pipeline.js';
import { orLeftover } from '../resources/leftovers.js';
import type { AuthoringLedger, Ledger, Undone } from '../types.js';
import { linkFor } from './action.js';
import { unknownReference } from './admission.js';
import type { Asked, PlannedGraphEdit } from './types.js';

const MAX_SHOWN = 20;
/** How many saves may have followed the one that was planned on, for a graph that cannot be read. */
const MAX_UNSEEN_SAVES = 10;

export async function planNewNode(
  { ocs }: StepContext,
  { team: slug, job, input, hosts }: Asked<'ocs_add_pipeline_node'>,
): Promise<PlannedGraphEdit> {
  const team = ocs.team(slug);
  const params = (input.params ?? {}) as JsonObject;
  const [pipeline, { defaultModel, resources }] = await Promise.all([
    readPipeline(team, input.pipeline_id),
    catalogue(team),
  ]);
  // OCS saves an id from outside the team, and then refuses every publish.
  for (const [param, ids] of Object.entries(resources)) {
    const stranger = [params[param] ?? []].flat().find((id) => !ids.includes(Number(id)));
    if (stranger === undefined) continue;
    const detail = `The team has nothing with the ${param} ${quote(stranger)}.`;
    throw unknownReference(`/params/${param}`, detail, `It has: ${ids.join(', ') || 'none'}.`);
  }
  const { provider, model } = defaultModel;
  const isLeftOpen = needsModel(input.node_type) && !('llm_provider_id' in params || 'llm_provider_model_id' in params);
  const defaults: JsonObject =
    isLeftOpen && provider && model ? { llm_provider_id: provider, llm_provider_model_id: model } : {};
  const { notes, ...edit } = planNode(pipeline.graph, input, defaults, job);

  const links = new Set<string>();
  for (const [index, entry] of listParam(edit.node, 'custom_actions').entries()) {
    const [, id = 0, operation = ''] = /^(\d{1,9}):(.+)$/.exec(entry) ?? [];
    const path = ['params', 'custom_actions', index];
    if (!id) throw unknownReference(pointerTo(path), `${quote(entry)} is no link.`, 'Write "action_id:operation_id".');
    links.add(await linkFor(team, { id: Number(id), operation, hosts }, { id: path, operation: path }));
  }
  if (links.size > 0) edit.node.params.custom_actions = [...links];
  return planned(pipeline, edit, notes);
}

export async function planNewLink(
  { ocs }: StepContext,
  { team: slug, input, hosts }: Asked<'ocs_link_action_to_node'>,
): Promise<PlannedGraphEdit> {
  const team = ocs.team(slug);
  const pipeline = await readPipeline(team, input.pipeline_id);
  const node = findNode(pipeline.graph, input.node_id);
  if (node?.type !== LLM_NODE) {
    const detail = node
      ? `Only an ${LLM_NODE} node can call an action, and this is a ${node.type}.`
      : `There is no node ${quote(input.node_id)}.`;
    throw unknownReference('/node_id', detail, listNodes(pipeline.graph));
  }
  const link = await linkFor(
    team,
    { id: input.custom_action_id, operation: input.operation_id, hosts },
    { id: ['custom_action_id'], operation: ['operation_id'] },
  );
  return planned(pipeline, listParam(node, 'custom_actions').includes(link) ? undefined : { nodeId: node.id, link });
}

/** Fails if OCS finds an error that the graph did not have before. Gives notes on what is not wired up yet. */
export async function saveGraphEdit(
  { ocs }: StepContext,
  { team: slug, key, job, plan }: Pick<Ledger, 'team' | 'key' | 'job'> & { plan: PlannedGraphEdit },
): Promise<string[]> {
  const { pipelineId: id, edit } = plan;
  if (!edit) return [];
  const team = ocs.team(slug);
  const before = await readPipeline(team, id);
  // Someone may have saved an error of their own since the plan was made.
  const isUntouched = hashOf(withEdit(before.graph, edit)) !== hashOf(before.graph);
  const known = new Set([...plan.faults, ...(isUntouched ? before.faults.map(hashOf) : [])]);
  const saved = await editPipeline(team, { id, key, job, graph: (current) => withEdit(current, edit) }, before);

  const nodes = byId(saved.graph.nodes);
  const nodeId = 'link' in edit ? edit.nodeId : edit.node.id;
  if (!nodes.has(nodeId)) throw new BotwrightError('conflict', `Someone has just removed the node ${quote(nodeId)}.`);
  const isUnwired = ({ node = '', message }: GraphFault): boolean =>
    nodes.get(node)?.type === 'EndNode' && message.includes('not reachable');
  const news = saved.faults.filter((fault) => !known.has(hashOf(fault)));
  const mistakes = news
    .filter((fault) => !isUnwired(fault))
    .slice(0, MAX_SHOWN)
    .map(({ node: at = '', field = 'root', message }) => {
      const node = nodes.get(at);
      const isParam = at === nodeId && field !== 'root' && !('link' in edit);
      const detail = node ? `Node ${quote(nameOf(node))}${field === 'root' ? '' : `, ${field}`}: ${message}` : message;
      return { detail, ...(isParam && { pointer: pointerTo(['params', field]) }) };
    });
  if (mistakes.length > 0) throw new BotwrightError('refused', 'OCS finds errors in the graph.', { mistakes });
  return news.map(({ message }) => `The bot cannot be published until this is wired up: ${message}.`);
}

export async function undoGraphEdit({ ocs }: StepContext, ledger: Ledger): Promise<Undone> {
  const { key, job, name, authoring } = ledger;
  if (!authoring?.graph) return { leftovers: [] };
  const team = ocs.team(ledger.team);
  const { pipelineId: id, undo } = authoring.graph;
  const leftovers = await orLeftover({ resource: 'pipeline', name, url: team.link(pipelinePath(id)) }, async () => {
    try {
      await team.unlessGone(() => editPipeline(team, { id, key, job, graph: (current) => withoutEdit(current, undo) }));
    } catch (error) {
      const crashes = error instanceof BotwrightError && (await error.facts.crash?.othersAnswer());
      if (!crashes || !(await removeUnseen(team, authoring))) throw error;
    }
  });
  return { leftovers };
}

/** Some params make OCS crash after it has stored them, and on every read from then on. It still takes a save. */
async function removeUnseen(team: Team, { graph }: AuthoringLedger): Promise<boolean> {
  if (!graph || !('removed' in graph.undo)) return false;
  const { pipelineId: id, revision, undo } = graph;
  const node = { id: undo.nodeId, type: '', label: '', position: { x: 0, y: 0 }, params: {} };
  const patch: GraphPatch = { nodes: { put: [], remove: [node] }, edges: { put: undo.removed, remove: [] } };
  for (let saves = 1; saves <= MAX_UNSEEN_SAVES; saves++) {
    const base = { id, name: '', revision: revision + saves, graph: { nodes: [], edges: [] }, faults: [] };
    if (await patchPipeline(team, base, patch)) return true;
  }
  return false;
}

function planned(
  { id, revision, faults }: Pipeline,
  edit: PlannedGraphEdit['edit'],
  notes: string[] = [],
): PlannedGraphEdit {
  return { pipelineId: id, edit, faults: faults.map(hashOf), revision, notes };
}
