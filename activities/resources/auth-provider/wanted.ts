import { ourRouter } from '../../../src/blueprint/graph/routing.js';
import type { Form } from '../../../src/ocs/html.js';
import type { AuthProviderSpec, Spec } from '../../../src/spec/types.js';
import type { Existing } from '../../bot/types.js';
import type { StepContext } from '../../context.js';
import type { WantedProvider } from '../../types.js';
import type { Use } from '../names.js';
import { requireSecret } from '../secrets.js';

/** Each type: its name in OCS's table, and the fields of its form. */
const TYPES: Record<
  AuthProviderSpec['type'],
  { label: string; form(provider: AuthProviderSpec, secret: string): Form }
> = {
  commcare: { label: 'CommCare', form: ({ username }, secret) => ({ username, api_key: secret }) },
  basic: { label: 'Basic', form: ({ username }, secret) => ({ username, password: secret }) },
  bearer: { label: 'Bearer Auth', form: (_, secret) => ({ token: secret }) },
  api_key: { label: 'API Key', form: ({ header }, secret) => ({ key: header, value: secret }) },
};

/** Each place in the spec that names an auth provider. */
export function authUses({ completion, expiry, actions }: Spec): Use[] {
  return [
    { pointer: '/completion/auth', name: completion?.auth },
    { pointer: '/expiry/auth', name: expiry?.auth },
    ...actions.map(({ auth }, index) => ({ pointer: `/actions/${index}/auth`, name: auth })),
  ].filter((use): use is Use => use.name !== undefined);
}

/** Those of the spec's providers that a report or an action names. */
export function wantedProviders(spec: Spec): WantedProvider[] {
  const named = authUses(spec).map(({ name }) => name);
  return (spec.auth_providers ?? [])
    .map((provider, index) => ({ ...provider, pointer: `/auth_providers/${index}` }))
    .filter(({ name }) => named.includes(name));
}

export function typeLabel({ type }: AuthProviderSpec): string {
  return TYPES[type].label;
}

/** Holds the secret, so it must stay inside the activity. */
export function providerForm(context: StepContext, provider: WantedProvider): Form {
  const secret = requireSecret(context, provider.secret_from, `${provider.pointer}/secret_from`);
  return { name: provider.name, ...TYPES[provider.type].form(provider, secret.reveal()) };
}

/** The providers that the router says this bot's jobs have made, as pairs of name and id. */
export function madeProviders(existing: Existing | undefined, key: string): [string, number][] {
  return (existing && ourRouter(existing.main, key)?.layout.providers) ?? [];
}
