import { Context } from '@temporalio/activity';
import type { Client } from '@temporalio/client';
import { checkHq } from '../../src/hq/schedule.js';
import { catalogue, checkKeyTeam } from '../../src/ocs/catalogue.js';
import { chatbotForm, listChatbots } from '../../src/ocs/chatbots.js';
import { BotwrightError, type Mistake } from '../../src/problem.js';
import { type BatchOptions, checkBatch } from '../../src/requests/batch.js';
import { invalidInput, mistakesOf, quote, repeats } from '../../src/spec/findings.js';
import { checkCallbackHost } from '../../src/spec/hosts.js';
import { LIMITS } from '../../src/spec/limits.js';
import { isObject } from '../../src/spec/plain-json.js';
import type { ProviderOwners } from '../../src/spec/rules/auth-providers.js';
import { claimProviders } from '../../src/spec/rules/auth-providers.js';
import { claimChannels } from '../../src/spec/rules/channels.js';
import type { StepContext } from '../context.js';
import type { AdmissionSettings } from '../job/admission.js';
import { type CallbackSettings, checkCallback } from '../job/callback.js';
import { type CheckedJob, checkJob } from '../job/check-job.js';
import { explainNotInTeam } from '../resources/names.js';
import { readPage, storeSpecs } from './pages.js';
import type { BatchAdmission, BatchIndex } from './types.js';

const MAX_LISTED_COHORTS = 200;

/** Checks every spec before any bot is begun. `input` is a `StoredBatch`, or whatever was typed into the Temporal UI. */
export async function admitBatch(
  client: Client,
  settings: AdmissionSettings & CallbackSettings,
  { input, attended }: { input: unknown; attended: boolean },
): Promise<BatchAdmission> {
  const { index: id, ...rest }: Record<string, unknown> = isObject(input) ? input : {};
  const stored = typeof id === 'string' ? { id, ...(await readPage<BatchIndex>(client, id)) } : undefined;
  const { specs, options } = checkBatch(stored ? { ...rest, specs: stored.keys } : input);
  checkCallback(options, settings.webhookSecret);

  const tally = new Tally(options, settings.defaultTeam, settings.allowedHosts(attended));
  if (!stored) tally.add(specs);
  // One page at a time, so that a large batch is never in memory whole.
  for (const page of stored?.pages ?? []) tally.add(await readPage<unknown[]>(client, page.id));
  const facts = tally.facts();
  const index = stored?.id ?? (await storeSpecs(client, Context.current().info.taskQueue, specs as { key: string }[]));
  const { pace, searchAttributes } = settings;
  return { ...facts, index, total: specs.length, options, pace, searchAttributes };
}

/** Meets once what every bot would meet: a wrong password, or a server that is down. It also fills the shared listings. */
export async function checkServers(
  context: StepContext,
  { team: slug, domain, uniform }: Pick<BatchAdmission, 'team' | 'domain' | 'uniform'>,
): Promise<void> {
  const team = context.ocs.team(slug);
  const hq = domain === undefined ? undefined : context.hq();
  const checks = await Promise.allSettled([
    checkKeyTeam(team).then(() => Promise.all([catalogue(team), listChatbots(team)])),
    explainNotInTeam(team, chatbotForm(team)),
    hq && domain && checkHq(hq, domain),
  ]);
  const errors = checks.flatMap((check) => (check.status === 'rejected' ? [check.reason] : []));
  const is = (code: string) => (error: unknown) => error instanceof BotwrightError && error.code === code;
  // Among several teams or domains, a denial may be true of the first alone. Its bots will meet it themselves.
  const error =
    errors.find(is('authentication')) ?? errors.find(is('unavailable')) ?? (uniform ? errors[0] : undefined);
  if (error) throw error;
}

class Tally {
  readonly #keys: (string | undefined)[] = [];
  readonly #teams = new Set<string>();
  readonly #domains = new Set<string>();
  readonly #cohorts = new Set<string>();
  readonly #channels = new Map<string, string>();
  readonly #providers: ProviderOwners = new Map();
  readonly #mistakes: Mistake[];
  readonly #check: (spec: unknown) => CheckedJob;

  constructor(options: BatchOptions, defaultTeam: string | undefined, hosts: string[] | undefined) {
    const { concurrency: _, callback_url, ...forEach } = options;
    this.#mistakes = callback_url && hosts ? checkCallbackHost(callback_url, hosts) : [];
    this.#check = (spec) => {
      if (!isObject(spec)) return checkJob(spec, defaultTeam, hosts);
      const { options: own = { confirmed: undefined } } = spec;
      if (isObject(own) && Object.keys(own).join() === 'confirmed')
        return checkJob({ ...spec, options: { ...forEach, ...own } }, defaultTeam, hosts);
      const detail = '"options" belong to the batch, not to one of its specs.';
      throw invalidInput('The spec', [{ pointer: '/options', detail, remedy: 'Put them beside "specs".' }]);
    };
  }

  add(specs: unknown[]): void {
    for (const given of specs) {
      if (this.#mistakes.length > LIMITS.mistakes) return;
      const at = this.#keys.length;
      const key = isObject(given) && typeof given.key === 'string' ? given.key : undefined;
      this.#keys.push(key);
      try {
        const checked = this.#check(given);
        this.#count(checked);
        for (const taken of [
          ...claimChannels(checked.spec, this.#channels),
          ...claimProviders(checked.spec, this.#providers),
        ])
          this.#mistakes.push({ ...taken, pointer: `/specs/${at}${taken.pointer}` });
      } catch (error) {
        for (const { pointer = '', detail, remedy } of mistakesOf(error)) {
          const named = key === undefined ? detail : `The bot ${quote(key)}: ${detail}`;
          this.#mistakes.push({ pointer: `/specs/${at}${pointer}`, detail: named, remedy });
        }
      }
    }
  }

  /** Throws all the mistakes at once, if there are any. */
  facts(): Pick<BatchAdmission, 'team' | 'domain' | 'uniform' | 'cohorts'> {
    const twins = repeats(this.#keys).map(({ index, first }) => ({
      pointer: `/specs/${index}/key`,
      detail: `The key ${quote(this.#keys[index])} is already used at /specs/${first}.`,
      remedy: 'Give each bot its own key.',
    }));
    if (this.#mistakes.length + twins.length > 0) throw invalidInput('The batch', [...this.#mistakes, ...twins]);
    const [[team = ''], [domain]] = [this.#teams, this.#domains];
    return { team, domain, uniform: this.#teams.size === 1 && this.#domains.size <= 1, cohorts: [...this.#cohorts] };
  }

  #count({ spec, team, options }: CheckedJob): void {
    this.#teams.add(team);
    if (spec.hq_domain && spec.cohorts.length > 0 && options.publish) this.#domains.add(spec.hq_domain);
    for (const { id } of spec.cohorts) if (this.#cohorts.size < MAX_LISTED_COHORTS) this.#cohorts.add(id);
  }
}
