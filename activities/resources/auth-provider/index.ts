import { markerFor } from '../../../src/blueprint/marker.js';
import type { Change } from '../../../src/job.js';
import { authProviders } from '../../../src/ocs/auth-providers.js';
import type { Kind } from '../kind.js';
import { none, nothing, removed } from '../kind.js';
import { gradeProviders } from './grade.js';
import { planProviders } from './plan.js';
import { findUser, staysText } from './users.js';
import { madeProviders } from './wanted.js';

export const authProvider: Kind = {
  stage: 'team',
  plan: planProviders,
  // Planning has read the table, which takes the same role.
  checkAccess: nothing,
  // No version holds a provider.
  grade: none,
  verify: async ({ team, spec, notBefore }) => ({ points: await gradeProviders(team, spec, notBefore) }),
  // A provider has no room for a marker. The bot's router and versions say which we made.
  marked: none,

  async removal({ team, spec: { key }, existing }) {
    const inherited =
      existing?.versions.flatMap(({ description }) => markerFor(key, description)?.providers ?? []) ?? [];
    const ids = [...madeProviders(existing, key).map(([, id]) => id), ...inherited];
    const ours = ids.length > 0 ? (await authProviders(team)).filter(({ id }) => ids.includes(id)) : [];
    if (ours.length === 0) return {};
    const removal = { changes: [] as Change[], notes: [] as string[], ledger: { providers: ours.map(({ id }) => id) } };
    for (const provider of ours) {
      const user = await findUser(team, provider, { key, uuid: existing?.ref.uuid });
      if (user) removal.notes.push(staysText(provider, user));
      else removal.changes.push(removed('auth_provider', provider.name));
    }
    return removal;
  },

  // Its undo looks for users itself.
  inUse: nothing,
};
