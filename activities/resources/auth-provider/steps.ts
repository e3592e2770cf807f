import { withNewMarker } from '../../../src/blueprint/marker.js';
import type { Leftover } from '../../../src/job.js';
import {
  authProviderPath,
  authProviders,
  createAuthProvider,
  deleteAuthProvider,
} from '../../../src/ocs/auth-providers.js';
import type { Named } from '../../../src/ocs/catalogue.js';
import type { Team } from '../../../src/ocs/team.js';
import { describeVersion } from '../../../src/ocs/versions.js';
import { BotwrightError } from '../../../src/problem.js';
import type { Spec } from '../../../src/spec/types.js';
import type { StepContext } from '../../context.js';
import type { Ledger, Undone, WantedProvider } from '../../types.js';
import { orLeftover } from '../leftovers.js';
import { unknownReferences } from '../names.js';
import { inSpecTerms } from '../spec-terms.js';
import { gradeProviders } from './grade.js';
import { onceTwinsHaveGone } from './twins.js';
import type { User } from './users.js';
import { findUser, staysText } from './users.js';
import { providerForm, wantedProviders } from './wanted.js';

export interface ProviderWork {
  team: string;
  provider: WantedProvider;
}

/** A step of its own, so that the history holds "absent". A retry of the next step then knows that what it finds is its own. */
export async function findAuthProvider(context: StepContext, { team, provider }: ProviderWork): Promise<number | null> {
  const [found, second] = await named(context.ocs.team(team), provider.name);
  if (second) throw doubled(provider);
  return found?.id ?? null;
}

/** Runs under the team's lock on providers, once the last step has found none. With `again`, it only removes twins. */
export async function addAuthProvider(
  context: StepContext,
  { team: slug, provider, again }: ProviderWork & { again?: boolean },
): Promise<{ id: number; made: boolean }> {
  const team = context.ocs.team(slug);
  let stored = await named(team, provider.name);
  // Someone whom the lock does not reach has made one just now.
  if (stored[0] && !context.retry && !again) return { id: stored[0].id, made: false };
  if (stored.length === 0) {
    const write = createAuthProvider(team, provider.type, providerForm(context, provider));
    await inSpecTerms(write, () => provider.pointer);
    stored = await named(team, provider.name);
  }
  const [oldest, ...twins] = stored;
  if (!oldest)
    throw new BotwrightError('refused', `OCS accepted the auth provider "${provider.name}", but does not list it.`);
  // A job on another Temporal server keeps the oldest too, so the two agree.
  for (const { id } of twins) await deleteAuthProvider(team, id);
  return { id: oldest.id, made: true };
}

/** Deletes the providers that we made, but none that anything uses, or that a job under way may be about to use. */
export async function removeAuthProviders(context: StepContext, ledger: Ledger): Promise<Undone> {
  const team = context.ocs.team(ledger.team);
  const { key, providers = [], providerNames = [], keep } = ledger;
  const since = Date.now();
  const stored = await authProviders(team);
  const ours = stored.filter(
    ({ id, name }) => (providerNames.includes(name) || providers.includes(id)) && !keep.providers?.includes(id),
  );
  const leftovers: Leftover[] = [];
  const notes: string[] = [];
  for (const provider of ours) {
    const { id, name } = provider;
    const isTwin = stored.some((each) => each.name === name && keep.providers?.includes(each.id));
    const remove = async (): Promise<void> => {
      const user = isTwin ? undefined : await findUser(team, provider);
      if (user) {
        notes.push(staysText(provider, user));
        await handOver(team, id, user);
      } else if (!isTwin && (await context.hasOtherJobs?.(team.slug, key, since))) {
        notes.push(`The auth provider "${name}" stays, as another job in this team may be about to use it.`);
      } else await deleteAuthProvider(team, id);
    };
    leftovers.push(
      ...(await orLeftover({ resource: 'auth_provider', name, url: team.link(authProviderPath(id)) }, remove)),
    );
  }
  return { leftovers, notes, learned: { providers: ours.map(({ id }) => id) } };
}

/** The undo of another job may have deleted a provider that it made, just as this job came to rely on it. */
export async function checkProvidersRemain(context: StepContext, team: Team, spec: Spec): Promise<void> {
  if (wantedProviders(spec).length === 0) return;
  const since = Date.now();
  await onceTwinsHaveGone(context, team, spec, await authProviders(team, since));
  const fault = (await gradeProviders(team, spec, since)).find(({ ok }) => !ok);
  if (fault) throw new BotwrightError('conflict', `The ${fault.name} changed while the job ran. ${fault.detail}`);
}

/** So that the provider goes with the last bot that uses it, whichever made it. */
async function handOver(team: Team, id: number, { heir }: User): Promise<void> {
  if (!heir?.marker.bot || heir.marker.providers?.includes(id)) return;
  const marker = { ...heir.marker, providers: [...(heir.marker.providers ?? []), id] };
  await describeVersion(team, heir.marker.bot, heir.number, withNewMarker(heir.description, marker));
}

async function named(team: Team, name: string): Promise<Named[]> {
  return (await authProviders(team)).filter((each) => each.name === name);
}

function doubled({ name, pointer }: WantedProvider): BotwrightError {
  return unknownReferences([
    { pointer, detail: `The team has more than one auth provider named "${name}".`, remedy: 'Rename one in OCS.' },
  ]);
}
