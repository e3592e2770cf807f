import { listMaterials } from '../../../src/ocs/source-material.js';
import type { Kind } from '../kind.js';
import { nothing, removed, withKey } from '../kind.js';
import { point } from '../point.js';
import { planMaterials } from './plan.js';
import { materialsUsedBy, storedText, wantedMaterials } from './wanted.js';

export const sourceMaterial: Kind = {
  stage: 'version',
  plan: planMaterials,
  // It takes the same role as the chatbot.
  checkAccess: nothing,

  // A version has a frozen copy under another id, so only the text can be compared.
  grade: ({ pipeline }, { spec }) =>
    wantedMaterials(spec).map(({ node, interview, text }) => {
      const held = pipeline.materials.find((each) => each.node === node);
      return point(
        `background of ${interview}`,
        !held && 'The interview has none.',
        held && storedText(held.text) !== text && 'Its text differs from the spec.',
      );
    }),

  verify: nothing,

  marked: async (team, key) => withKey(key, await listMaterials(team), ({ description }) => description),

  removal(_, marked, copies) {
    if (marked.length === 0) return {};
    const copied = materialsUsedBy(copies);
    const [kept, going] = [
      marked.filter(({ id }) => copied.includes(id)),
      marked.filter(({ id }) => !copied.includes(id)),
    ];
    return {
      changes: going.map(({ name }) => removed('source_material', name)),
      notes: kept.length > 0 ? ['The Source Material that copies of this bot use stays.'] : [],
      keep: { materials: kept.map(({ id }) => id) },
      ledger: { materials: true },
    };
  },

  inUse: ({ working }, kept) => ({ materials: [...(kept.materials ?? []), ...materialsUsedBy([working])] }),
};
