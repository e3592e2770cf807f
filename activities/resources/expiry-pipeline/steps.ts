import { expiryName } from '../../../src/blueprint/graph/expiry-graph.js';
import { diffGraph, type Graph } from '../../../src/blueprint/graph/graph.js';
import { formatMarker, markerFor } from '../../../src/blueprint/marker.js';
import { expiryOf } from '../../../src/blueprint/triggers.js';
import type { Leftover } from '../../../src/job.js';
import { inspect } from '../../../src/ocs/inspect.js';
import {
  createBlankPipeline,
  deletePipeline,
  hasDefaultName,
  type Pipeline,
  patchPipeline,
  pipelinePath,
  readPipeline,
  standalonePipelines,
} from '../../../src/ocs/pipelines.js';
import type { Team } from '../../../src/ocs/team.js';
import { BotwrightError } from '../../../src/problem.js';
import { unpack } from '../../bot/snapshot.js';
import { wantedBy } from '../../bot/wanted.js';
import type { StepContext } from '../../context.js';
import type { Ledger, Undone, Work } from '../../types.js';
import { buildPipeline, checkFaults, restorePipeline } from '../edit-pipeline.js';
import { orLeftover, shouldRemove } from '../leftovers.js';

const MAX_BLANKS = 3;

/** Gives the pipeline's id. A publish pins a snapshot of it, so one that exists can be edited in place. */
export async function addExpiryPipeline(context: StepContext, work: Work): Promise<number> {
  const team = context.ocs.team(work.team);
  const { design } = work;
  const { key, job } = design.author;
  const name = expiryName(design.author);
  const wanted = wantedBy(work).expiry;
  const earlier = context.retry && !work.expiryPipeline ? await standalonePipelines(team) : [];
  const id = work.expiryPipeline ?? earlier.find((each) => markerFor(key, each.name)?.job === job)?.id;
  if (id !== undefined) {
    const named = (current: string): string => (markerFor(key, current) ? current : name);
    await buildPipeline(context, work, { id, name: named, ...wanted });
    return id;
  }

  const take = async (blank: number): Promise<Pipeline | undefined> => claim(team, blank, name, wanted.build);
  const finish = (pipeline: Pipeline): number => {
    checkFaults(pipeline, design);
    return pipeline.id;
  };
  for (let round = 0; round < MAX_BLANKS; round++) {
    // An earlier attempt's blank may be lying about, or that of a job which has just taken ours.
    const strays =
      context.retry || round > 0 ? await blanksAbove(team, Math.max(work.lastPipeline, work.bot.pipelineId)) : [];
    for (const blank of strays) {
      const pipeline = await take(blank);
      if (pipeline) return finish(pipeline);
    }
    const pipeline = await take(await createBlankPipeline(team));
    if (pipeline) return finish(pipeline);
  }
  throw new BotwrightError('unavailable', 'Other jobs took each blank pipeline that this one made.');
}

export async function restoreExpiryPipeline(context: StepContext, ledger: Ledger): Promise<Undone> {
  const { bot, earlier } = unpack(ledger.snapshot);
  const before = bot?.expiry;
  if (!before) return { leftovers: [] };
  return {
    leftovers: await restorePipeline(
      context.ocs.team(ledger.team),
      ledger,
      before.id,
      'expiry',
      { before: before.graph, earlier: earlier?.expiry },
      before.name,
    ),
  };
}

export async function removeExpiryPipelines(context: StepContext, ledger: Ledger): Promise<Undone> {
  const team = context.ocs.team(ledger.team);
  const what = (id: number, name: string): Omit<Leftover, 'reason'> => ({
    resource: 'pipeline',
    name,
    url: team.link(pipelinePath(id)),
  });
  const unwanted = (await standalonePipelines(team)).filter(
    ({ id, name }) => shouldRemove(name, ledger) && id !== ledger.keep.pipeline,
  );
  const isNeeded =
    unwanted.length > 0 && !ledger.discard && ledger.keep.pipeline === undefined && (await isStarted(team, ledger));
  const leftovers: Leftover[] = [];
  for (const { id, name } of unwanted) {
    if (isNeeded) leftovers.push({ ...what(id, name), reason: "The chatbot's timeout still starts it." });
    else leftovers.push(...(await orLeftover(what(id, name), () => deletePipeline(team, id))));
  }
  const blanks = ledger.blanksAbove === undefined ? (ledger.blanks ?? []) : await blanksAbove(team, ledger.blanksAbove);
  for (const id of blanks) {
    leftovers.push(...(await orLeftover(what(id, 'a blank pipeline'), () => removeBlank(team, id, ledger))));
  }
  return { leftovers, learned: { blanks } };
}

/** OCS would delete a pipeline that a timeout starts. */
async function isStarted(team: Team, { bot, key }: Ledger): Promise<boolean> {
  const views = bot ? await Promise.all([inspect(team, bot.uuid), inspect(team, bot.uuid, 'published')]) : [];
  return views.some((view) => view?.triggers.some(({ starts }) => starts === expiryOf(key)));
}

/** A blank takes no marker. Those that were there before the job have lower ids, and are never touched. */
async function blanksAbove(team: Team, floor: number): Promise<number[]> {
  return (await standalonePipelines(team))
    .filter((each) => each.id > floor && hasDefaultName(each))
    .map(({ id }) => id);
}

async function unsaved(team: Team, id: number): Promise<Pipeline | undefined> {
  const pipeline = await team.unlessGone(() => readPipeline(team, id));
  return pipeline?.revision === 0 ? pipeline : undefined;
}

/** Only one save can follow revision 0, so this makes a blank ours or tells us that it is someone else's. */
async function claim(
  team: Team,
  id: number,
  name: string,
  build: (graph: Graph) => Graph,
): Promise<Pipeline | undefined> {
  const blank = await unsaved(team, id);
  return blank && team.unlessGone(() => patchPipeline(team, blank, diffGraph(blank.graph, build(blank.graph)), name));
}

async function removeBlank(team: Team, id: number, { key, job }: Ledger): Promise<void> {
  const isOurs = await claim(team, id, `Unused ${formatMarker({ key, job })}`, (graph) => graph).catch(
    (error: unknown) => {
      // If saves are forbidden, no other job on this account can be taking it either.
      if (error instanceof BotwrightError && !error.retryable) return unsaved(team, id);
      throw error;
    },
  );
  if (isOurs) await deletePipeline(team, id);
}
