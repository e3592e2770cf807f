import type { Named } from './catalogue.js';
import type { Team } from './team.js';

export interface ListedMaterial extends Named {
  description: string;
}

const ROOT = '/experiments/source_material/';
const FIELDS = ['topic', 'description', 'material'];
/** As the table heads the description. */
const DESCRIPTION = 'a longer description of the source material.';

export function materialPath(id: number): string {
  return `${ROOT}${id}/`;
}

/** Oldest first. It never lists a version's frozen copy, so these are the only ids that are safe to write to. */
export function listMaterials(team: Team, notBefore: number = Date.now()): Promise<ListedMaterial[]> {
  return team.shared('source material', notBefore, async () => {
    const rows = await team.table(`${ROOT}table/`, ['topic', DESCRIPTION]);
    return rows
      .map(({ id, cells }) => ({ id, name: cells.topic ?? '', description: cells[DESCRIPTION] ?? '' }))
      .sort((a, b) => a.id - b.id);
  });
}

/** OCS does not say which id it got. */
export async function createMaterial(
  team: Team,
  fields: { topic: string; description: string; material: string },
): Promise<void> {
  const form = { ...(await team.formDefaults('source material', `${ROOT}new/`, FIELDS)), ...fields };
  await team.submit('the Source Material', `${ROOT}new/`, form, /\/source_material\/$/);
}

/** OCS never refuses this. Frozen copies stay, and a Working Version that links it gets empty text. */
export function deleteMaterial(team: Team, id: number): Promise<void> {
  return team.delete('the Source Material', `${materialPath(id)}delete/`);
}
