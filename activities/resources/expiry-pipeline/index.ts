import { expiryGraph } from '../../../src/blueprint/graph/expiry-graph.js';
import { blankGraph, diffGraph, isEmpty } from '../../../src/blueprint/graph/graph.js';
import { markerFor } from '../../../src/blueprint/marker.js';
import { expiryOf } from '../../../src/blueprint/triggers.js';
import type { Change } from '../../../src/job.js';
import { standalonePipelines } from '../../../src/ocs/pipelines.js';
import { expiryDrift } from '../../bot/drift.js';
import { neededByVersions } from '../../bot/find.js';
import type { Kind } from '../kind.js';
import { nothing, removed, withKey } from '../kind.js';
import { graphChanges, verb } from '../router/plan.js';
import { gradeExpiry, gradeExpiryValidity } from './grade.js';

export const expiryPipeline: Kind = {
  stage: 'version',

  plan({ spec, existing }, design) {
    const { expiry } = existing ?? {};
    const before = expiry?.graph ?? blankGraph();
    const after = spec.expiry ? expiryGraph(before, design) : before;
    const isRenamed = spec.expiry !== undefined && expiry !== undefined && !markerFor(spec.key, expiry.name);
    const writes = isRenamed || !isEmpty(diffGraph(before, after));
    const own: Change[] = writes ? [{ action: verb(expiry), resource: 'pipeline', name: 'expiry' }] : [];
    return {
      changes: [...own, ...graphChanges(before, after, spec.key, 'expiry/')],
      todo: { expiryPipeline: writes },
      graphDrift: expiryDrift(before, after, spec.key),
      drift: isRenamed ? [{ detail: 'The expiry pipeline was renamed by hand.' }] : [],
    };
  },

  // It takes the same role as the chatbot.
  checkAccess: nothing,

  grade: (version, design) => (design.spec.expiry ? [gradeExpiry(version, design)] : []),

  verify: async ({ team, published, spec }) => ({ points: await gradeExpiryValidity(team, published, spec.key) }),

  marked: async (team, key) => withKey(key, await standalonePipelines(team), ({ name }) => name),

  removal(_, marked, copies) {
    const started = copies.flatMap(({ triggers }) => triggers.map(({ pipeline }) => pipeline?.id));
    const pipeline = marked.find(({ id }) => started.includes(id))?.id;
    return {
      changes: marked.filter(({ id }) => id !== pipeline).map(() => removed('pipeline', 'expiry')),
      keep: { pipeline },
    };
  },

  inUse({ key, versions, working }, kept) {
    const started = working?.triggers.find(({ starts }) => starts === expiryOf(key))?.pipeline?.id;
    return { pipeline: started ?? neededByVersions(versions, key).pipelines.at(-1) ?? kept.pipeline };
  },
};
