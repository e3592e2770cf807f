import { NEW_ID } from '../../../src/blueprint/design.js';
import type { Leftover } from '../../../src/job.js';
import { inspect } from '../../../src/ocs/inspect.js';
import { createMaterial, deleteMaterial, listMaterials, materialPath } from '../../../src/ocs/source-material.js';
import { BotwrightError } from '../../../src/problem.js';
import { wantedBy } from '../../bot/wanted.js';
import type { StepContext } from '../../context.js';
import type { Ledger, Undone, Work } from '../../types.js';
import { withKey } from '../kind.js';
import { orLeftover, shouldRemove } from '../leftovers.js';
import { inSpecTerms } from '../spec-terms.js';
import { materialForm, materialRole, materialsUsedBy } from './wanted.js';

/** Makes each text that the design has yet to get an id for, and gives all the ids. */
export async function addSourceMaterial(context: StepContext, work: Work): Promise<Record<string, number>> {
  const team = context.ocs.team(work.team);
  const { author, materials = {} } = work.design;
  const wanted = wantedBy(work)
    .backgrounds()
    .filter(({ node }) => materials[node] === NEW_ID);
  // By role, the oldest that this job has made.
  const made = async (): Promise<Map<string | undefined, number>> => {
    const marked = withKey(author.key, await listMaterials(team), ({ description }) => description);
    return new Map(
      marked
        .filter(({ marker }) => marker.job === author.job)
        .map(({ id, marker }) => [marker.role, id] as const)
        .reverse(),
    );
  };
  const earlier = context.retry ? await made() : undefined;
  for (const each of wanted) {
    if (!earlier?.has(materialRole(each)))
      await inSpecTerms(createMaterial(team, materialForm(each, author)), () => each.pointer);
  }
  const ids = await made();
  const found = wanted.map((each) => {
    const id = ids.get(materialRole(each));
    if (id === undefined)
      throw new BotwrightError('refused', `OCS accepted the background of ${each.interview}, but does not list it.`);
    return [each.node, id];
  });
  return { ...materials, ...Object.fromEntries(found) };
}

export async function removeSourceMaterial(context: StepContext, ledger: Ledger): Promise<Undone> {
  const team = context.ocs.team(ledger.team);
  const { bot, discard, keep } = ledger;
  const unwanted = (await listMaterials(team)).filter(
    ({ id, description }) => shouldRemove(description, ledger) && !keep.materials?.includes(id),
  );
  // OCS would delete it from under a graph that could not be put back.
  const linked = unwanted.length > 0 && bot && !discard ? materialsUsedBy([await inspect(team, bot.uuid)]) : [];
  const leftovers: Leftover[] = [];
  for (const { id, name } of unwanted) {
    const material = { resource: 'source_material', name, url: team.link(materialPath(id)) } as const;
    if (linked.includes(id)) leftovers.push({ ...material, reason: 'The Working Version still uses it.' });
    else leftovers.push(...(await orLeftover(material, () => deleteMaterial(team, id))));
  }
  return { leftovers };
}
