import { NEW_ID } from '../../../src/blueprint/design.js';
import { actionForm, listActions } from '../../../src/ocs/actions.js';
import { actionsUsedBy, neededByVersions } from '../../bot/find.js';
import type { Kind } from '../kind.js';
import { nothing, removed, withKey } from '../kind.js';
import { gradeAction } from './grade.js';
import { inheritedActions } from './inherited.js';
import { linkedActionIds, planActions } from './plan.js';
import { wantedActions } from './wanted.js';

export const customAction: Kind = {
  stage: 'version',

  async plan(subject, { references, inherited }) {
    const { spec, existing } = subject;
    const links = linkedActionIds([existing?.main, spec.expiry && existing?.expiry?.graph], spec.key);
    const theirs = await inheritedActions(subject, references);
    const { ids, create, changes, drift } = planActions(spec, references, existing?.actions ?? [], links, theirs);
    return {
      changes,
      drift,
      todo: { actions: create.map(({ role, title }) => ({ role, title })) },
      design: { actionIds: ids, ...(inherited && { inherited: { ...inherited, actions: theirs.recorded } }) },
      designAfter: { actionIds: { ...Object.fromEntries(create.map(({ role }) => [role, NEW_ID])), ...ids } },
    };
  },

  checkAccess: (team, todo) => todo.actions.length > 0 && actionForm(team),

  grade: (version, design) =>
    wantedActions(design.spec, design.references).flatMap((action) => gradeAction(version, action, design)),

  verify: nothing,

  marked: async (team, key) => withKey(key, await listActions(team), ({ description }) => description),

  removal(_, marked, copies) {
    const linked = copies.flatMap(actionsUsedBy);
    return {
      changes: marked.filter(({ id }) => !linked.includes(id)).map(({ name }) => removed('action', name)),
      keep: { actions: marked.map(({ id }) => id).filter((id) => linked.includes(id)) },
    };
  },

  inUse: ({ key, versions, working }, kept) => ({
    actions: [...kept.actions, ...neededByVersions(versions, key).actions, ...actionsUsedBy(working)],
  }),
};
