import { temporalProxy } from '../../engine/temporal/proxy.js';
import { proxyFor } from '../../http/network.js';
import type { Settings } from '../../settings/index.js';
import type { Checks, Finding } from './checks.js';

/** Says how each server will be reached. Whether it can be is for the checks that follow. */
export async function checkNetwork(checks: Checks, settings: Settings): Promise<boolean> {
  const routed = await checks.run('Proxy', async () => describeProxies(settings));
  checks.add('Certificate authorities', describeAuthorities(settings));
  return routed;
}

function describeProxies({ network, ocs, hqBaseUrl, temporal: { address } }: Settings): Finding {
  if (!network?.httpProxy && !network?.httpsProxy) return 'None is set, so every server is reached directly.';
  const routes = [
    ...(ocs ? [{ server: 'OCS', proxy: proxyFor(network, new URL(ocs.baseUrl)) }] : []),
    ...(hqBaseUrl ? [{ server: 'HQ', proxy: proxyFor(network, new URL(hqBaseUrl)) }] : []),
    { server: 'Temporal', proxy: address ? temporalProxy(network, address) : undefined },
  ];
  return routes
    .map(
      ({ server, proxy }) => `${server} is reached ${proxy ? `through ${proxy.origin} (${proxy.name})` : 'directly'}.`,
    )
    .join(' ');
}

function describeAuthorities({ network }: Settings): Finding {
  const files = Object.entries(network?.authorityFiles ?? {}).map(([name, path]) => `, and those in ${path} (${name})`);
  const detail = `Node's own are trusted${files.join('')}.`;
  if (!network?.hasIdleNodeSetting) return detail;
  const remedy = 'NODE_EXTRA_CA_CERTS does nothing in .env. Call it BOTWRIGHT_CA_CERTS there.';
  return { status: 'warning', detail, remedy };
}
