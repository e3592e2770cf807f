import type { Hq } from '../../src/hq/client.js';
import { reportUrl } from '../../src/interview/report.js';
import type { Secret } from '../../src/secret.js';
import type { AuthProviderSpec, Report, Spec } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';

export interface NoCredentials {
  detail: string;
  remedy: string;
}

/** How Botwright itself signs in to send a report, or why it cannot. */
export function credentialsFor(
  context: StepContext,
  providers: AuthProviderSpec[] | undefined,
  report: Report,
): { headers: Record<string, string> } | { hq: Hq } | NoCredentials {
  if (report.auth === undefined) return { headers: {} };
  const provider = providers?.find(({ name }) => name === report.auth);
  const secret = provider && context.secret(provider.secret_from);
  if (secret) return { headers: headerOf(provider, secret) };
  // OCS does not give a provider's secret back, and Botwright's own account must go to no other server.
  const { origin, target } = reportUrl(report);
  const hq = context.hasHq ? context.hq() : undefined;
  if (hq && (origin + target).startsWith(`${hq.baseUrl}/`)) return { hq };
  const own = provider ? `Set ${provider.secret_from}` : `Add "${report.auth}" to the spec's auth_providers`;
  return {
    detail: `Botwright has no credentials for the reports to ${origin}.`,
    remedy: `${own}, or, if that server is HQ, set HQ_BASE_URL to it, with HQ_USERNAME and HQ_API_KEY or HQ_PASSWORD.`,
  };
}

/** What would keep `reconcile` or a watch from sending this bot's reports. */
export function missingCredentials(context: StepContext, spec: Spec): NoCredentials[] {
  const found = [spec.completion, spec.expiry].flatMap((report) =>
    report ? credentialsFor(context, spec.auth_providers, report) : [],
  );
  const missing = found.filter((each) => 'remedy' in each);
  return [...new Map(missing.map((each) => [each.detail + each.remedy, each])).values()];
}

/** As OCS writes it for each type of provider. */
function headerOf({ type, username = '', header = '' }: AuthProviderSpec, secret: Secret): Record<string, string> {
  const value = secret.reveal();
  switch (type) {
    case 'commcare':
      return { authorization: `ApiKey ${username}:${value}` };
    case 'basic':
      return { authorization: `Basic ${Buffer.from(`${username}:${value}`).toString('base64')}` };
    case 'bearer':
      return { authorization: `Bearer ${value}` };
    case 'api_key':
      return { [header]: value };
  }
}
