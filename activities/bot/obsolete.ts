import { actionPath, deleteAction } from '../../src/ocs/actions.js';
import { deletePipeline, pipelinePath } from '../../src/ocs/pipelines.js';
import type { StepContext } from '../context.js';
import { orLeftover } from '../resources/leftovers.js';
import type { Survey, Undone } from '../types.js';

/** Removes what earlier jobs made and no version needs any more. */
export async function removeObsolete(
  context: StepContext,
  input: { team: string } & Survey['obsolete'],
): Promise<Undone> {
  const team = context.ocs.team(input.team);
  const { pipeline } = input;
  const leftovers = pipeline
    ? await orLeftover({ resource: 'pipeline', name: 'expiry', url: team.link(pipelinePath(pipeline)) }, () =>
        deletePipeline(team, pipeline),
      )
    : [];
  for (const id of input.actions) {
    const action = { resource: 'action', name: `action ${id}`, url: team.link(actionPath(id)) } as const;
    leftovers.push(...(await orLeftover(action, () => deleteAction(team, id))));
  }
  return { leftovers };
}
