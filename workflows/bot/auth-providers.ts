import { CancellationScope } from '@temporalio/workflow';
import type { Ledger, WantedProvider } from '../../activities/types.js';
import type { Design } from '../../src/blueprint/design.js';
import type { JobRun } from '../saga/job-run.js';

/** Finds or makes each provider that the survey missed. The team's lock makes rival jobs, and a batch, end with one. */
export function ensureProviders(run: JobRun, wanted: WantedProvider[], design: Design, ledger: Ledger): Promise<void> {
  const { saga } = run;
  return run.withProvidersLock(async () => {
    try {
      for (const provider of wanted) {
        const found = await saga.read('Look for the auth provider', 'findAuthProvider', {
          team: ledger.team,
          provider,
        });
        const { id, made } = found === null ? await add(run, provider, ledger) : { id: found, made: false };
        const withId = ([name, old]: [string, number]): [string, number] => [name, name === provider.name ? id : old];
        design.references.auth = design.references.auth.map(withId);
        design.providers = design.providers?.filter(([name]) => made || name !== provider.name).map(withId);
      }
    } catch (error) {
      // The next job must not look before a write that is still on its way has landed.
      if (saga.uncertainWrites.has('addAuthProvider')) await CancellationScope.nonCancellable(() => saga.settle());
      throw error;
    }
  });
}

async function add({ saga }: JobRun, provider: WantedProvider, ledger: Ledger): Promise<{ id: number; made: boolean }> {
  const input = { team: ledger.team, provider };
  const unheard = ledger.providerNames ?? [];
  ledger.providerNames = [...unheard, provider.name];
  let added = await saga.write('Add the auth provider', 'addAuthProvider', input, ['removeAuthProviders']);
  if (added.made && saga.uncertainWrites.has('addAuthProvider')) {
    // Two of one name break every Code Node that uses it, so a twin goes before any other job can rely on it.
    await saga.settle();
    added = await saga.write('Remove duplicate auth providers', 'addAuthProvider', { ...input, again: true });
  } else ledger.providerNames = unheard;
  if (added.made) ledger.providers = [...(ledger.providers ?? []), added.id];
  return added;
}
