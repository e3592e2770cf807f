import type { Design } from '../../src/blueprint/design.js';
import { markerFor } from '../../src/blueprint/marker.js';
import { expiryOf } from '../../src/blueprint/triggers.js';
import type { Change } from '../../src/job.js';
import { actionPath, deleteAction } from '../../src/ocs/actions.js';
import { inspect } from '../../src/ocs/inspect.js';
import { deletePipeline, pipelinePath } from '../../src/ocs/pipelines.js';
import { deleteMaterial, materialPath } from '../../src/ocs/source-material.js';
import type { Team } from '../../src/ocs/team.js';
import type { StepContext } from '../context.js';
import { removed } from '../resources/kind.js';
import { orLeftover } from '../resources/leftovers.js';
import type { Survey, Undone } from '../types.js';
import { actionsUsedBy, copiesOf, neededByVersions } from './find.js';
import type { Existing } from './types.js';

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
  for (const id of input.materials ?? []) {
    const material = {
      resource: 'source_material',
      name: `Source Material ${id}`,
      url: team.link(materialPath(id)),
    } as const;
    leftovers.push(...(await orLeftover(material, () => deleteMaterial(team, id))));
  }
  return { leftovers };
}

/** OCS would let an action go that only a version's expiry pipeline links, so we must work out what is needed. */
export async function findObsolete(
  team: Team,
  { ref, versions, expiry, actions: ours }: Existing,
  design: Design,
): Promise<Survey['obsolete']> {
  const { key } = design.spec;
  const needed = neededByVersions(versions, key);
  const pipeline = expiry && !design.spec.expiry && !needed.pipelines.includes(expiry.id) ? expiry.id : undefined;
  // While an unwanted expiry pipeline stays, so does the action that it links.
  const heldBack = (description: string): boolean =>
    !!expiry && !design.spec.expiry && !pipeline && markerFor(key, description)?.role === 'expiry';
  const actions = ours
    .filter(({ id }) => !Object.values(design.actionIds).includes(id))
    .filter(({ id, description }) => !needed.actions.includes(id) && !heldBack(description))
    .map(({ id }) => id);
  if (actions.length === 0 && !pipeline) return { actions };

  const unmarked = versions.filter(({ description }) => !markerFor(key, description));
  const views = [
    ...(await Promise.all(unmarked.map(({ number }) => inspect(team, ref.uuid, number)))),
    ...(await copiesOf(team, key, ref.uuid)),
  ];
  const used = views.flatMap(actionsUsedBy);
  const started = views.some((view) => view?.triggers.some(({ starts }) => starts === expiryOf(key)));
  return { actions: actions.filter((id) => !used.includes(id)), pipeline: started ? undefined : pipeline };
}

export function obsoleteChanges(obsolete: Survey['obsolete'], existing?: Existing): Change[] {
  const actions = existing?.actions.filter(({ id }) => obsolete.actions.includes(id)) ?? [];
  return [
    ...actions.map(({ name }) => removed('action', name)),
    ...(obsolete.pipeline ? [removed('pipeline', 'expiry')] : []),
  ];
}
