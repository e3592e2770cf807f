import type { Mistake } from '../../problem.js';
import { quote, repeats } from '../findings.js';
import type { AuthProviderSpec, Spec } from '../types.js';
import { type Context, isGiven, validItems } from './context.js';

/** Each type, with the field that it needs beside its secret. */
const NEEDS = { commcare: 'username', basic: 'username', bearer: undefined, api_key: 'header' } as const;

export function checkAuthProviders({ draft, given, findings }: Context): void {
  const named = [draft.completion, draft.expiry, ...(draft.actions ?? [])].map((each) => each?.auth);
  for (const [index, { name, type }] of validItems(draft.auth_providers)) {
    const path = ['auth_providers', index];
    for (const field of type ? ['username', 'header'] : []) {
      const isNeeded = type !== undefined && NEEDS[type] === field;
      if (isNeeded === isGiven(given, ...path, field)) continue;
      const detail = `A provider of type ${type} ${isNeeded ? 'needs a' : 'has no'} "${field}".`;
      findings.refuse([...path, field], detail, isNeeded ? 'Add it.' : 'Remove it.');
    }
    if (name !== undefined && !named.includes(name)) {
      const detail = `No report or action names the provider ${quote(name)}, so it is not made.`;
      findings.warn([...path, 'name'], detail, 'Name it under "auth", or remove it.');
    }
  }
  const names = (draft.auth_providers ?? []).map((provider) => provider?.name);
  for (const { index } of repeats(names)) {
    findings.refuse(
      ['auth_providers', index, 'name'],
      `The provider ${quote(names[index])} is listed twice.`,
      'Remove one.',
    );
  }
}

export type ProviderOwners = Map<string, { key: string; provider: AuthProviderSpec }>;

/** For the specs of one batch, in turn. A team has one provider of a name, so whichever bot came first would decide it. */
export function claimProviders({ key, team = '', auth_providers = [] }: Spec, owners: ProviderOwners): Mistake[] {
  return auth_providers.flatMap((provider, index) => {
    const owner = owners.get(`${team} ${provider.name}`) ?? { key, provider };
    owners.set(`${team} ${provider.name}`, owner);
    const field = (['type', 'username', 'header', 'secret_from'] as const).find(
      (each) => owner.provider[each] !== provider[each],
    );
    if (!field) return [];
    return {
      pointer: `/auth_providers/${index}/name`,
      detail: `The bots ${quote(owner.key)} and ${quote(key)} both name the auth provider ${quote(provider.name)}, each with another ${field}.`,
      remedy: 'Give each provider its own name.',
    };
  });
}
