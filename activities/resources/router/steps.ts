import { withoutOurParts } from '../../../src/blueprint/graph/adoption.js';
import { pipelinePath } from '../../../src/ocs/pipelines.js';
import { unpack } from '../../bot/snapshot.js';
import { wantedBy } from '../../bot/wanted.js';
import type { StepContext } from '../../context.js';
import type { Ledger, Undone, Work } from '../../types.js';
import { buildPipeline, editPipeline, restorePipeline } from '../edit-pipeline.js';
import { orLeftover } from '../leftovers.js';

/** The router, its branches and their edges go in one save, since OCS stores whatever half it is given. */
export function addRouter(context: StepContext, work: Work): Promise<void> {
  return buildPipeline(context, work, { id: work.bot.pipelineId, ...wantedBy(work).main });
}

/** A link is a param of a node, so this is the same save, now that the design has the actions' ids. */
export const linkAction = addRouter;

/** Undoes both. */
export async function restoreRouter(context: StepContext, ledger: Ledger): Promise<Undone> {
  const { bot, earlier } = unpack(ledger.snapshot);
  if (!ledger.bot || !bot) return { leftovers: [] };
  const graphs = { before: bot.main, earlier: earlier?.main };
  return {
    leftovers: await restorePipeline(context.ocs.team(ledger.team), ledger, ledger.bot.pipelineId, ledger.name, graphs),
  };
}

/** Takes our nodes out of an adopted bot. */
export async function removeRouter(context: StepContext, { team: slug, bot, key, job, name }: Ledger): Promise<Undone> {
  if (!bot) return { leftovers: [] };
  const team = context.ocs.team(slug);
  const leftovers = await orLeftover(
    { resource: 'node', name: `Botwright's nodes in ${name}`, url: team.link(pipelinePath(bot.pipelineId)) },
    () => editPipeline(team, { id: bot.pipelineId, key, job, graph: (current) => withoutOurParts(current, key) }),
  );
  return { leftovers };
}
