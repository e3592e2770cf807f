import type { Design } from '../../src/blueprint/design.js';
import {
  byId,
  diffGraph,
  type Graph,
  type GraphNode,
  type GraphPatch,
  isEmpty,
  listParam,
  nameOf,
} from '../../src/blueprint/graph/graph.js';
import { customId } from '../../src/blueprint/graph/main-graph.js';
import { nodeRecordOf, unlinked } from '../../src/blueprint/graph/node-record.js';
import { restoreGraph } from '../../src/blueprint/graph/restore.js';
import { takeBack } from '../../src/blueprint/graph/rollback.js';
import { interviewId } from '../../src/blueprint/graph/routing.js';
import type { Leftover } from '../../src/job.js';
import { type Pipeline, patchPipeline, pipelinePath, readPipeline } from '../../src/ocs/pipelines.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError } from '../../src/problem.js';
import { hasProbe } from '../../src/spec/questions.js';
import { driftError, driftId } from '../bot/drift.js';
import type { WantedGraph } from '../bot/wanted.js';
import type { StepContext } from '../context.js';
import type { Ledger, Work } from '../types.js';
import { orLeftover } from './leftovers.js';

const MAX_RACES = 5;
const MAX_REMEMBERED = 64;

export interface Edit {
  id: number;
  key: string;
  job: string;
  /** The graph as it should be, given the graph as it is. Called again whenever someone else saves first. */
  graph(current: Graph): Graph;
  name?: (current: string) => string;
}

/** Saves only what differs, and never over someone else's save. */
export async function editPipeline(team: Team, edit: Edit, known?: Pipeline): Promise<Pipeline> {
  let current = known;
  for (let races = 0; races < MAX_RACES; ) {
    current ??= await readPipeline(team, edit.id);
    const patch = diffGraph(current.graph, edit.graph(current.graph));
    const name: string = edit.name?.(current.name) ?? current.name;
    if (isEmpty(patch) && name === current.name) return current;

    const linked = losingLinks(current.graph, patch);
    const unlinking = {
      nodes: { put: linked.map((node) => unlinked(node, edit.key, edit.job)), remove: [] },
      edges: { put: [], remove: [] },
    };
    const base: Pipeline | undefined = linked.length > 0 ? await patchPipeline(team, current, unlinking) : current;
    const saved = base && (await patchPipeline(team, base, patch, name === base.name ? undefined : name));
    if (saved) return saved;
    [current, races] = [undefined, races + 1];
  }
  throw new BotwrightError('unavailable', 'Someone keeps saving this pipeline in the OCS editor.');
}

/** OCS keeps the links of a node that is removed or changes type, and they would block deleting the action. */
function losingLinks(graph: Graph, { nodes }: GraphPatch): GraphNode[] {
  const put = byId(nodes.put);
  const retyped = graph.nodes.filter(({ id, type }) => (put.get(id)?.type ?? type) !== type);
  return [...nodes.remove, ...retyped].filter((node) => listParam(node, 'custom_actions').length > 0);
}

/** A step's save: stops at a hand edit made since the survey, and fails if OCS finds fault with the result. */
export async function buildPipeline(
  context: StepContext,
  work: Work,
  edit: Pick<Edit, 'id' | 'name'> & WantedGraph,
): Promise<void> {
  const { key, job } = work.design.author;
  const graph = (current: Graph): Graph => {
    const wanted = edit.build(current);
    const news = edit.drift(current, wanted).filter((drift) => !work.seen.drift.includes(driftId(drift)));
    if (news.length > 0) throw driftError(news, 'They were saved while the job ran, and have been kept.');
    return wanted;
  };
  const saved = await editPipeline(
    context.ocs.team(work.team),
    { ...edit, key, job, graph },
    lastSaved(context, job, edit.id),
  );
  if (edit.id === work.bot.pipelineId) remember(context, job, saved);
  checkFaults(saved, work.design);
}

/** Hands a pipeline on to the job's next step, if this worker runs it. */
export function remember({ saved }: StepContext, job: string, pipeline: Pipeline): void {
  if (saved.size >= MAX_REMEMBERED) saved.delete(saved.keys().next().value ?? '');
  saved.set(`${job} ${pipeline.id}`, pipeline);
}

/** Saves a read. If it is out of date, OCS refuses the next save, which then reads again. */
export function lastSaved({ saved, retry }: StepContext, job: string, id: number): Pipeline | undefined {
  const known = saved.get(`${job} ${id}`);
  saved.delete(`${job} ${id}`);
  return retry ? undefined : known;
}

/** `earlier` is the graph that the job wrote, if it is a rollback. */
export async function restorePipeline(
  team: Team,
  { key, job }: Ledger,
  id: number,
  label: string,
  { before, earlier }: { before: Graph; earlier?: Graph },
  name?: string,
): Promise<Leftover[]> {
  const url = team.link(pipelinePath(id));
  let edited: Leftover[] = [];
  const graph = (current: Graph): Graph => {
    const restored = earlier
      ? takeBack(current, before, earlier, { key, job })
      : restoreGraph(current, before, key, job);
    const reason = 'Someone edited it after the job had written it, so it was not put back.';
    edited = restored.edited.map((node) => ({ resource: 'node', name: nameOf(node), url, reason }));
    return restored.graph;
  };
  const refused = await orLeftover({ resource: 'pipeline', name: label, url }, () =>
    editPipeline(team, { id, key, job, graph, ...(name && { name: () => name }) }),
  );
  return [...refused, ...edited];
}

/** OCS checks a graph only after it has stored it. */
export function checkFaults({ faults, graph }: Pipeline, { spec }: Design): void {
  if (faults.length === 0) return;
  const nodes = byId(graph.nodes);
  const pointers = new Map([
    ...spec.interviews.map(({ id }, index): [string, string] => [interviewId(id), `/interviews/${index}`]),
    ...spec.nodes.map(({ name }, index): [string, string] => [customId(name), `/nodes/${index}/params`]),
  ]);
  const probed = spec.interviews.findIndex(hasProbe);
  const probing = probed < 0 ? '/interviews' : `/interviews/${probed}`;
  const byRole: Record<string, string> = {
    router: '/router',
    fallback: '/fallback_message',
    conduct: '/interviews',
    probe: probing,
    'follow-up': probing,
    state: '/completion',
    expiry: '/expiry',
  };
  const mistakes = faults.map(({ node: id = '', field = 'root', message }) => {
    const node = nodes.get(id);
    const role = nodeRecordOf(node, spec.key)?.marker.role ?? '';
    const own = pointers.get(id) ?? byRole[role];
    const pointer =
      role === 'custom' && field !== 'root' ? `${own}/${field}` : field.startsWith('llm_provider') ? '/model' : own;
    const where = node ? `Node "${nameOf(node)}"${field === 'root' ? '' : `, ${field}`}: ` : '';
    return { detail: where + message, pointer };
  });
  const shown = mistakes.slice(0, 50);
  throw new BotwrightError(
    'refused',
    `OCS finds errors in the graph. ${shown
      .slice(0, 3)
      .map(({ detail }) => detail)
      .join(' ')}`,
    { mistakes: shown },
  );
}
