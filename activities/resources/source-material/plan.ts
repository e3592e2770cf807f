import { NEW_ID } from '../../../src/blueprint/design.js';
import { interviewId } from '../../../src/blueprint/graph/routing.js';
import { hashOf } from '../../../src/blueprint/marker.js';
import { textDiff } from '../../../src/blueprint/text-diff.js';
import type { Change } from '../../../src/job.js';
import { listMaterials } from '../../../src/ocs/source-material.js';
import type { Drift } from '../../bot/drift.js';
import { copiesOf } from '../../bot/find.js';
import type { Difference } from '../../bot/types.js';
import type { Subject } from '../kind.js';
import { removed, withKey } from '../kind.js';
import { verb } from '../router/plan.js';
import { linkedMaterials, materialsUsedBy, storedText, wantedMaterials } from './wanted.js';

/** A text is replaced and never edited, so an undo only has to link the old one again, and no history holds it. */
export async function planMaterials({ team, spec, options, existing, notBefore }: Subject): Promise<Difference> {
  const { key } = spec;
  const wanted = wantedMaterials(spec);
  const linked = linkedMaterials(existing?.main, key);
  if (wanted.length + linked.size === 0) return {};
  const listed = existing ? withKey(key, await listMaterials(team, notBefore), ({ description }) => description) : [];
  const ours = new Map(listed.filter(({ marker }) => marker.bot === existing?.ref.id).map((each) => [each.id, each]));

  // An interview that the spec lacks keeps its text for as long as it stays itself.
  const inSpec = new Set(spec.interviews.map(({ id }) => interviewId(id)));
  const materials = Object.fromEntries(
    [...linked].filter(([node, id]) => !options.prune && !inSpec.has(node) && ours.has(id)),
  );
  const plan = { changes: [] as Change[], drift: [] as Drift[] };
  for (const { node, interview, text } of wanted) {
    const current = ours.get(linked.get(node) ?? 0);
    const held =
      current && storedText(existing?.working.pipeline.materials.find((each) => each.node === node)?.text ?? '');
    materials[node] = current && held === text ? current.id : NEW_ID;
    if (held === text) continue;
    const [name, diff] = [`background of ${interview}`, textDiff(held ?? '', text)];
    plan.changes.push({ action: verb(current), resource: 'source_material', name, diff });
    if (current && current.marker.hash !== hashOf(held))
      plan.drift.push({ detail: `The ${name} was edited by hand.`, diff });
    if (!current && linked.has(node)) plan.drift.push({ detail: `The ${name} was deleted or replaced by hand.` });
  }

  const unused = [...ours.values()].filter(({ id }) => !Object.values(materials).includes(id));
  const copied = unused.length > 0 ? materialsUsedBy(await copiesOf(team, key, existing?.ref.uuid)) : [];
  const obsolete = unused.filter(({ id }) => !copied.includes(id));
  const replaced = wanted.map(({ node }) => linked.get(node));
  return {
    ...plan,
    todo: Object.values(materials).includes(NEW_ID) ? { materials: true } : {},
    design: { materials },
    obsolete: {
      ids: obsolete.length > 0 ? { materials: obsolete.map(({ id }) => id) } : {},
      changes: obsolete.filter(({ id }) => !replaced.includes(id)).map(({ name }) => removed('source_material', name)),
    },
  };
}
