import type { Design } from '../../../src/blueprint/design.js';
import { idOf, NEW_ID } from '../../../src/blueprint/design.js';
import { fieldsText, textDiff } from '../../../src/blueprint/text-diff.js';
import { authProviders } from '../../../src/ocs/auth-providers.js';
import type { Difference } from '../../bot/types.js';
import type { Subject } from '../kind.js';
import { madeProviders, providerForm, typeLabel, wantedProviders } from './wanted.js';

export async function planProviders(
  { context, team, spec, existing, notBefore }: Subject,
  { references }: Design,
): Promise<Difference> {
  const wanted = wantedProviders(spec);
  const made = madeProviders(existing, spec.key);
  const absent = wanted.filter(({ name }) => idOf(references.auth, name) === NEW_ID);
  // So that a missing secret stops the job before any write.
  for (const provider of absent) providerForm(context, provider);
  const stored = wanted.length > absent.length ? await authProviders(team, notBefore) : [];
  return {
    changes: absent.map(({ pointer: _, ...provider }) => ({
      action: 'create',
      resource: 'auth_provider',
      name: provider.name,
      diff: textDiff('', fieldsText(provider)),
    })),
    todo: absent.length > 0 ? { providers: absent } : {},
    design: { providers: [...new Map([...made, ...absent.map(({ name }) => [name, NEW_ID] as const)])] },
    drift: absent
      .filter(({ name }) => idOf(made, name) !== undefined)
      .map(({ name }) => ({ detail: `The auth provider "${name}" was deleted or renamed by hand.` })),
    notes: wanted.flatMap((provider) => {
      const type = stored.find(({ name }) => name === provider.name)?.type ?? typeLabel(provider);
      if (type === typeLabel(provider)) return [];
      return `The team's auth provider "${provider.name}" is of type ${type}, not ${typeLabel(provider)}. It is used as it is.`;
    }),
  };
}
