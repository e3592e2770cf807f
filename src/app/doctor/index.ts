import { access, constants } from 'node:fs/promises';
import { dirname } from 'node:path';
import { openClients } from '../../../activities/clients.js';
import type { StepContext } from '../../../activities/context.js';
import { missingCredentials } from '../../../activities/sessions/credentials.js';
import { openHtdigest } from '../../digest/htdigest.js';
import { caveatOf, findBinary } from '../../engine/temporal/binary.js';
import { reachCluster } from '../../engine/temporal/connection.js';
import { checkHq } from '../../hq/schedule.js';
import { type Log, redactor } from '../../log.js';
import { BotwrightError } from '../../problem.js';
import { allowedHosts, requireHq, requireOcs, requireOcsApi, type Settings } from '../../settings/index.js';
import type { Spec } from '../../spec/types.js';
import { type Check, Checks, type Finding } from './checks.js';
import { checkConnect } from './connect.js';
import { checkNetwork } from './network.js';
import { checkOcs } from './ocs.js';

export type { Check };

export interface Subjects {
  /** Their teams, their domains and all that they name are checked too. */
  specs?: Spec[];
  domain?: string;
}

/** Tries every setting and permission, by reading alone. A check that rests on a failed one is not made. */
export async function diagnose(settings: Settings, log: Log, { specs = [], domain }: Subjects = {}): Promise<Check[]> {
  const checks = new Checks(redactor(settings.secrets));
  const isRouted = await checkNetwork(checks, settings);
  if ((await checks.run('OCS settings', async () => describeAccount(settings, specs))) && isRouted) {
    const { context, close } = openClients(settings);
    await checkOcs(checks, { ...requireOcsApi(settings), network: settings.network }, context, specs);
    await checkHqAccess(checks, settings, context, { specs, domain });
    await checkConnect(checks, context, specs);
    for (const spec of specs)
      for (const { detail, remedy } of missingCredentials(context, spec))
        checks.add(`Reports of ${spec.key}`, {
          status: 'warning',
          detail: `${detail} So reconcile and a watch cannot send them.`,
          remedy,
        });
    await close();
  }
  await checks.run('Temporal', () => checkTemporal(settings, log));
  await checks.run('Webhook', () => checkWebhook(settings));
  await checks.run('Allowed hosts', async () => describeHosts(settings));
  return checks.all;
}

/** Someone who only gets the data has no account to give. But half of one is a slip, and a spec's checks sign in. */
function describeAccount(settings: Settings, specs: Spec[]): Finding {
  const { ocsApi, missing } = settings;
  if (!ocsApi || missing.ocs.length < 2 || specs.length > 0)
    return `${requireOcs(settings).username} at ${requireOcs(settings).baseUrl}`;
  return {
    status: 'warning',
    detail: `Only an API key is set for ${ocsApi.baseUrl}. That is enough to get the data.`,
    remedy: 'To set up or change bots, set OCS_USERNAME and OCS_PASSWORD.',
  };
}

async function checkHqAccess(
  checks: Checks,
  settings: Settings,
  { hq }: StepContext,
  { specs = [], domain }: Subjects,
): Promise<void> {
  const isNeeded = domain !== undefined || specs.some(({ cohorts }) => cohorts.length > 0);
  const isBegun = settings.hq !== undefined || settings.missing.hq.length < (settings.hqBaseUrl ? 2 : 3);
  const isSet = await checks.run('HQ settings', async () =>
    isNeeded || isBegun
      ? `${requireHq(settings).username} at ${requireHq(settings).baseUrl}`
      : { status: 'skipped', detail: 'No account is set. Cohorts need one.' },
  );
  if (!isSet) return;
  const domains = new Set([domain, ...specs.map((spec) => spec.hq_domain)].filter((each) => each !== undefined));
  if (domains.size === 0)
    checks.add('HQ', {
      status: 'skipped',
      detail: 'No domain is named.',
      remedy: 'Give --domain, or a spec with hq_domain.',
    });
  for (const each of domains) {
    await checks.run(`HQ domain ${each}`, async () => {
      const { table } = await checkHq(hq(), each);
      return `Lookup tables can be read, and interview_schedule ${table ? 'has its columns' : 'will be made when needed'}.`;
    });
  }
}

async function checkTemporal(settings: Settings, log: Log): Promise<Finding> {
  const { address, namespace, taskQueue } = settings.temporal;
  if (address) {
    await reachCluster(address, settings);
    return `${address} answers, and has the namespace ${namespace}. The task queue is ${taskQueue}.`;
  }
  await checkWritable(settings.home);
  const binary = await findBinary(settings, log);
  const detail = `The embedded server will run ${binary}, with its data in ${settings.home}.`;
  const remedy = caveatOf(binary);
  return remedy ? { status: 'warning', detail, remedy } : detail;
}

/** A folder that does not exist yet needs a parent that can be written to. */
async function checkWritable(folder: string): Promise<void> {
  try {
    await access(`${folder}/`, constants.W_OK);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' && dirname(folder) !== folder) return checkWritable(dirname(folder));
    const remedy = 'Set BOTWRIGHT_HOME to a folder that you can write to.';
    throw new BotwrightError('invalid-settings', `${folder} cannot be written to (${code}). ${remedy}`);
  }
}

async function checkWebhook({ webhook: { apiToken, digestUsers, secret } }: Settings): Promise<Finding> {
  const realm = digestUsers && (await openHtdigest(digestUsers)).realm;
  const ways = [apiToken && 'a bearer token', digestUsers && `Digest (realm ${realm})`, secret && 'a signature'].filter(
    Boolean,
  );
  if (ways.length > 0) return `Callers are known by ${ways.join(', or ')}.`;
  const remedy = 'To use it, set BOTWRIGHT_API_TOKEN, BOTWRIGHT_DIGEST_USERS or BOTWRIGHT_WEBHOOK_SECRET.';
  return { status: 'skipped', detail: 'No caller is set up. Only `serve` needs one.', remedy };
}

function describeHosts(settings: Settings): Finding {
  const hosts = allowedHosts(settings, false) ?? [];
  if (hosts.length > 0) return `Jobs that are handed to \`serve\` or \`worker\` may name ${hosts.join(', ')}.`;
  return {
    status: Object.values(settings.webhook).some(Boolean) ? 'warning' : 'skipped',
    detail: 'Jobs that are handed to `serve` or `worker` may name no host, so their bots cannot report.',
    remedy: 'To use those, set HQ_BASE_URL or BOTWRIGHT_ALLOWED_HOSTS.',
  };
}
