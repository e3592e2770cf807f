import { isDeepStrictEqual } from 'node:util';
import type { Reply } from '../../web/messages.js';
import { emptyReply, found, redirect } from '../../web/messages.js';
import { type Field, Form } from '../forms.js';
import type { Material, Scope, Team } from '../state.js';
import { ifLive, live } from '../state.js';
import { pagedTable, recordAttributes } from '../tables.js';
import type { Views, Visit } from '../visit.js';
import { page } from '../visit.js';

const FIELDS: Field[] = [
  { name: 'topic', label: 'Topic', required: true, maxLength: 50 },
  { name: 'description', label: 'Description', kind: 'textarea', required: true },
  { name: 'material', label: 'Material', kind: 'textarea', required: true },
];

/** What the table lists and a node may link: no frozen copy, and none that was deleted. */
export function workingMaterials(team: Team): Material[] {
  return live(team.materials.values()).filter(({ workingId }) => !workingId);
}

/** A version's copy of it. The last one serves again if the text is the same. */
export function frozenMaterial({ state, team }: Scope, id: unknown): number | undefined {
  const material = ifLive(team.materials.get(Number(id)));
  if (!material || material.workingId) return material?.id;
  const last = [...team.materials.values()].findLast(({ workingId }) => workingId === material.id);
  if (last && isDeepStrictEqual(last.fields, material.fields)) return last.id;
  const copy = {
    id: state.nextId('material'),
    fields: { ...material.fields },
    archived: false,
    workingId: material.id,
  };
  team.materials.set(copy.id, copy);
  return copy.id;
}

/** Like OCS, it takes the id of a frozen copy too. */
function materialOf({ team, params }: Visit): Material {
  return found(ifLive(team.materials.get(Number(params.id))));
}

function save(visit: Visit, stored?: Material): Reply {
  const form = Form.submitted(FIELDS, visit.form);
  if (!form.valid) return page(visit, 'Source Material', form.render(visit));
  const fields = { topic: form.text('topic'), description: form.text('description'), material: form.text('material') };
  const id = stored?.id ?? visit.state.nextId('material');
  visit.team.materials.set(id, { archived: false, ...stored, id, fields });
  return redirect(`${visit.root}/experiments/source_material/`);
}

export const materialViews: Views<'material'> = {
  'material.table': (visit) =>
    pagedTable(visit, {
      headers: ['Topic', 'A longer description of the source material.', 'Created By', 'Actions'],
      rows: workingMaterials(visit.team).sort((a, b) => a.fields.topic.localeCompare(b.fields.topic)),
      attributes: ({ id }) => recordAttributes(id),
      cells: ({ fields }) => [fields.topic, fields.description, visit.state.account.email, ''],
      emptyText: 'No source material found.',
    }),

  'material.form': (visit) => page(visit, 'Source Material', Form.showing(FIELDS).render(visit)),

  'material.create': (visit) => save(visit),

  'material.edit-form': (visit) =>
    page(visit, 'Source Material', Form.showing(FIELDS, materialOf(visit).fields).render(visit)),

  'material.update': (visit) => save(visit, materialOf(visit)),

  'material.delete': (visit) => {
    materialOf(visit).archived = true;
    return emptyReply();
  },
};
