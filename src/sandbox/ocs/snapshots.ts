/** Publishing, reverting and copying: the three ways in which OCS duplicates a chatbot's contents. */

import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { addPipeline, newChatbot, newNode, randomNodeId } from './factories.js';
import { flowNode, storeGraph } from './graph/store.js';
import { breaksPublishing } from './openapi.js';
import type { Params } from './state.js';
import {
  type Chatbot,
  type Configuration,
  ifLive,
  live,
  type Pipeline,
  type PipelineNode,
  type Scope,
  type Trigger,
  type Version,
} from './state.js';
import { frozenMaterial } from './views/source-material.js';

/** Copies of the nodes, less their links to operations that the action does not allow. */
function carriedNodes({ team }: Scope, pipeline: Pipeline): PipelineNode[] {
  return structuredClone(pipeline.nodes).map((node) => ({
    ...node,
    links: node.links.filter(({ actionId, operation }) =>
      team.actions.get(actionId)?.allowedOperations.includes(operation),
    ),
  }));
}

function snapshot(scope: Scope, pipeline: Pipeline): Pipeline {
  for (const node of pipeline.nodes) node.published = true;
  const copy = addPipeline(scope, pipeline.name, carriedNodes(scope, pipeline), structuredClone(pipeline.edges));
  for (const { params } of copy.nodes)
    if (params.source_material_id) params.source_material_id = frozenMaterial(scope, params.source_material_id) ?? null;
  Object.assign(copy, { workingId: pipeline.id, revision: pipeline.revision, versionNumber: pipeline.versionNumber++ });
  pipeline.snapshots.push(copy);
  return copy;
}

function withWorkingMaterial({ team }: Scope, params: Params): Params {
  const workingId = team.materials.get(Number(params.source_material_id))?.workingId;
  return workingId ? { ...params, source_material_id: workingId } : params;
}

/** All that OCS's change test sees of a pipeline. Edges are not part of it. */
function essence(scope: Scope, pipeline: Pipeline): unknown {
  const nodes = pipeline.workingId ? pipeline.nodes : carriedNodes(scope, pipeline);
  const compared = nodes.filter(({ type }) => type !== 'StartNode' && type !== 'EndNode');
  return [
    pipeline.name,
    new Map(compared.map(({ lineage, params, links }) => [lineage, [withWorkingMaterial(scope, params), links]])),
  ];
}

function pin(scope: Scope, pipelineId: unknown): unknown {
  const pipeline = ifLive(scope.team.pipelines.get(Number(pipelineId)));
  if (!pipeline || pipeline.workingId) return pipelineId;
  const latest = live(pipeline.snapshots).at(-1);
  return latest && isDeepStrictEqual(essence(scope, latest), essence(scope, pipeline))
    ? latest.id
    : snapshot(scope, pipeline).id;
}

function copyTriggers(scope: Scope, from: Configuration, mapPipeline: (id: unknown) => unknown): Trigger[] {
  return live(from.triggers).map((trigger) => {
    const copy = structuredClone(trigger);
    if (copy.action.type === 'pipeline_start')
      copy.action.params.pipeline_id = mapPipeline(copy.action.params.pipeline_id);
    return {
      ...copy,
      id: scope.state.nextId(trigger.when.kind),
      workingId: 'versions' in from ? trigger.id : undefined,
    };
  });
}

export function buildVersion(scope: Scope, chatbot: Chatbot, versionDescription: string, publish: boolean): void {
  const versionNumber = chatbot.versionNumber++;
  const published = publish || versionNumber === 1;
  if (published) for (const version of chatbot.versions) version.published = false;
  const id = scope.state.nextId('chatbot');
  chatbot.versions.push({
    id,
    uuid: randomUUID(),
    name: chatbot.name,
    description: chatbot.description,
    settings: structuredClone(chatbot.settings),
    pipeline: Object.assign(snapshot(scope, chatbot.pipeline), { ownerId: id }),
    triggers: copyTriggers(scope, chatbot, (pipelineId) => pin(scope, pipelineId)),
    versionNumber,
    archived: false,
    versionDescription,
    published,
    createdAt: new Date(),
  });
}

function canBuild(scope: Scope, chatbot: Chatbot): boolean {
  const { team } = scope;
  const started = live(chatbot.triggers).flatMap(
    ({ action }) => ifLive(team.pipelines.get(Number(action.params.pipeline_id))) ?? [],
  );
  const links = [chatbot.pipeline, ...started]
    .flatMap((pipeline) => carriedNodes(scope, pipeline))
    .flatMap((node) => node.links);
  const crashes = links.some(({ actionId, operation }) => {
    const action = team.actions.get(actionId);
    return action && breaksPublishing(action, operation);
  });
  return !chatbot.archived && !crashes;
}

/** Takes the lock and queues the background task, which snapshots whatever it then finds, or fails in silence. */
export function queueVersion(scope: Scope, chatbot: Chatbot, description: string, publish: boolean): void {
  chatbot.busy = true;
  setTimeout(() => {
    if (canBuild(scope, chatbot)) buildVersion(scope, chatbot, description, publish);
    chatbot.busy = false;
  }, scope.state.options.versionDelayMs).unref();
}

export function hasUnreleasedChanges(scope: Scope, chatbot: Chatbot): boolean {
  const compared = ({ name, description, settings, pipeline, triggers }: Configuration): unknown => [
    [name, description, settings, essence(scope, pipeline)],
    live(triggers).map(({ id, workingId, when, action }) => [workingId ?? id, when, action]),
  ];
  const latest = live(chatbot.versions).at(-1);
  return !latest || !isDeepStrictEqual(compared(chatbot), compared(latest));
}

export function revert(scope: Scope, chatbot: Chatbot, version: Version): void {
  const { name, description, settings, pipeline } = version;
  storeGraph(
    scope,
    chatbot.pipeline,
    pipeline.nodes.map((node) => flowNode(scope.team, { ...node, params: withWorkingMaterial(scope, node.params) })),
    pipeline.edges,
  );
  Object.assign(chatbot, { name, description, settings: structuredClone(settings) });
  for (const trigger of chatbot.triggers) trigger.archived = true;
  const unpin = (id: unknown): unknown => {
    const pinned = ifLive(scope.team.pipelines.get(Number(id)));
    return pinned?.workingId ?? pinned?.id ?? null;
  };
  chatbot.triggers.push(...copyTriggers(scope, version, unpin));
}

/** The copy has new node ids, and shares the original's actions and event pipelines. */
export function copyChatbot(scope: Scope, original: Chatbot, name: string): Chatbot {
  const ids = new Map<string, string>();
  const nodes = carriedNodes(scope, original.pipeline).map(({ id: oldId, type, label, params, position, links }) => {
    const id = randomNodeId(type);
    ids.set(oldId, id);
    if (params.name === oldId && type !== 'StartNode' && type !== 'EndNode') params.name = id;
    return { ...newNode(scope, id, type, params), label, position, links };
  });
  const edges = original.pipeline.edges.map((edge) => ({
    ...edge,
    source: ids.get(edge.source) ?? edge.source,
    target: ids.get(edge.target) ?? edge.target,
  }));
  const pipeline = Object.assign(addPipeline(scope, name, nodes, edges), { revision: original.pipeline.revision });
  const copy = newChatbot(scope, name, original.description, pipeline);
  copy.settings = structuredClone(original.settings);
  copy.triggers = copyTriggers(scope, original, (id) => id).map((trigger) => ({ ...trigger, workingId: undefined }));
  return copy;
}
