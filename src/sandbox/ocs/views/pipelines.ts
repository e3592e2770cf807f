import { z } from 'zod';
import { refusedDelete } from '../../web/idioms.js';
import { html, scriptValue } from '../../web/markup.js';
import { emptyReply, errorPage, found, Halt, jsonBody, jsonReply, type Reply, redirect } from '../../web/messages.js';
import { blankPipeline } from '../factories.js';
import { validate } from '../graph/check-graph.js';
import { nodeOptions } from '../graph/node-options.js';
import { edgeSchema, type FlowNode, fitColumn, flowNode, flowNodeSchema, storeGraph } from '../graph/store.js';
import { archivePipeline } from '../references.js';
import { type Edge, ifLive, live, type Pipeline, standalonePipelines, type Team } from '../state.js';
import { byName, pagedTable, recordAttributes } from '../tables.js';
import { page, type Views, type Visit } from '../visit.js';

interface Diff<T> {
  add: T[];
  update: T[];
  delete: string[];
}

function diffOf<T>(item: z.ZodType<T>): z.ZodType<Diff<T>> {
  const items = z.array(item).default([]);
  return z.object({ add: items, update: items, delete: z.array(z.string()).default([]) }).prefault({});
}

const postSchema = z.object({
  name: z.string(),
  data: z.object({ nodes: z.array(flowNodeSchema), edges: z.array(edgeSchema) }),
});

const patchSchema = z.object({
  base_revision: z.int(),
  name: z.string().nullish(),
  nodes: diffOf(flowNodeSchema),
  edges: diffOf(edgeSchema),
});

function payload<T>({ request }: Visit, schema: z.ZodType<T>): T {
  const result = schema.safeParse(jsonBody(request));
  if (result.success) return result.data;
  throw new Halt(jsonReply({ error: `Malformed payload: ${z.prettifyError(result.error)}` }, 400));
}

/** Delete, update, add, in that order. An update is an upsert; adding a known id does nothing. */
function applyDiff<T extends { id: string }>(items: T[], diff: Diff<T>): T[] {
  const byId = new Map(items.map((item) => [item.id, item]));
  for (const id of diff.delete) byId.delete(id);
  for (const item of diff.update) byId.set(item.id, item);
  for (const item of diff.add) if (!byId.has(item.id)) byId.set(item.id, item);
  return [...byId.values()];
}

/** Any live pipeline of the team. OCS does not keep these routes from a version's snapshot. */
function pipelineOf({ team, params }: Visit): Pipeline {
  return found(ifLive(team.pipelines.get(Number(params.id))));
}

function flowData(team: Team, { nodes, edges }: Pipeline): unknown {
  // OCS promises no order. Reversing it catches a client that counts on the order it sent.
  return { edges, errors: {}, nodes: nodes.map((node) => flowNode(team, node)).reverse() };
}

function commit(visit: Visit, pipeline: Pipeline, name: string, nodes: FlowNode[], edges: Edge[]): Reply {
  fitColumn(name);
  storeGraph(visit, pipeline, nodes, edges);
  pipeline.name = name;
  const errors = validate(visit.team, pipeline);
  return jsonReply({ data: flowData(visit.team, pipeline), errors, edit_revision: pipeline.revision });
}

function replace(visit: Visit): Reply {
  const { name, data } = payload(visit, postSchema);
  return commit(visit, pipelineOf(visit), name, data.nodes, data.edges);
}

function patch(visit: Visit): Reply {
  const { base_revision, name, nodes, edges } = payload(visit, patchSchema);
  const pipeline = pipelineOf(visit);
  if (base_revision !== pipeline.revision) {
    return jsonReply(
      { error: 'Conflict: pipeline was modified by another session.', current_revision: pipeline.revision },
      409,
    );
  }
  const untouched = pipeline.nodes.map(({ id }): FlowNode => ({ id, type: 'pipelineNode', position: {} }));
  const deleted = new Set(nodes.delete);
  const attached = pipeline.edges.filter(({ source, target }) => !deleted.has(source) && !deleted.has(target));
  return commit(visit, pipeline, name ?? pipeline.name, applyDiff(untouched, nodes), applyDiff(attached, edges));
}

export function editorPage(visit: Visit, pipeline: Pipeline): Reply {
  const { default_llm_provider: defaults, ...values } = nodeOptions(visit.team, visit.team.models);
  const nodes = pipeline.nodes.map(({ type, params }) => html`<li>${String(params.name)} (${type})</li>`);
  return page(visit, pipeline.name, [
    html`<h1>${pipeline.name}</h1><div id="pipelineBuilder"><ul>${nodes}</ul></div>`,
    html`<script id="parameter-values" type="application/json">${scriptValue({ ...values, assistant: [], mcp_tools: [] })}</script>`,
    html`<script id="default-values" type="application/json">${scriptValue(defaults)}</script>`,
    html`<script id="read-only" type="application/json">${scriptValue(pipeline.workingId !== undefined)}</script>`,
    html`<script type="module">SiteJS.pipeline.renderPipeline("#pipelineBuilder", "${visit.team.slug}", ${pipeline.id});</script>`,
  ]);
}

export const pipelineViews: Views<'pipeline'> = {
  'pipeline.table': (visit) => {
    const url = ({ id }: Pipeline): string => `${visit.root}/pipelines/${id}/`;
    return pagedTable(visit, {
      headers: ['Name', 'Actions'],
      rows: byName(standalonePipelines(visit.team), visit.query.get('sort')),
      attributes: (pipeline) => recordAttributes(pipeline.id, url(pipeline)),
      cells: (pipeline) => [
        html`<a href="${url(pipeline)}">${pipeline.name}</a>`,
        html`<a href="${url(pipeline)}"></a><button hx-delete="${url(pipeline)}delete/"></button>`,
      ],
      emptyText: 'No pipelines found.',
    });
  },

  'pipeline.create': (visit) => {
    const { length } = live(visit.team.pipelines.values()).filter(({ name }) => name.startsWith('New Pipeline'));
    return redirect(`${visit.root}/pipelines/${blankPipeline(visit, `New Pipeline ${length + 1}`).id}/`);
  },

  'pipeline.editor': (visit) => {
    const pipeline = ifLive(visit.team.pipelines.get(Number(visit.params.id)));
    return pipeline ? editorPage(visit, pipeline) : errorPage(500, 'There is no such pipeline.');
  },

  'pipeline.read': (visit) => {
    const pipeline = pipelineOf(visit);
    const { id, name, revision } = pipeline;
    const errors = validate(visit.team, pipeline);
    return jsonReply({ pipeline: { id, name, data: flowData(visit.team, pipeline), edit_revision: revision, errors } });
  },

  'pipeline.save': (visit) => (visit.request.method === 'PATCH' ? patch(visit) : replace(visit)),

  'pipeline.delete': (visit) => {
    const blockers = archivePipeline(visit.team, pipelineOf(visit));
    if (blockers) return refusedDelete('pipeline', blockers);
    visit.flashes.push({ message: 'Pipeline Archived', tags: 'success' });
    return emptyReply();
  },
};
