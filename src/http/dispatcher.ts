import { createSecureContext, type SecureContext } from 'node:tls';
import { type Dispatcher, Pool, ProxyAgent } from 'undici';
import { type Network, proxyFor, trustedAuthorities } from './network.js';

/**
 * OCS's server, gunicorn, closes an idle connection after two seconds and gives no notice of it. A request sent just
 * then is lost, so we close it first.
 */
const IDLE_MS = 1000;

/** Making one parses every root certificate, which is too slow to do for each connection. */
const contexts = new WeakMap<Network, SecureContext>();

/**
 * Connections to one origin, directly or through its proxy. Callers keep a deadline over a whole reply, so undici's own
 * timers, which cover its parts, are off.
 */
export function dispatcherFor(origin: string, network: Network | undefined, connectTimeout: number): Dispatcher {
  const proxy = proxyFor(network, new URL(origin));
  const tls = { timeout: connectTimeout, secureContext: network && secureContextOf(network) };
  const timers = { headersTimeout: 0, bodyTimeout: 0, keepAliveTimeout: IDLE_MS };
  if (!proxy) return new Pool(origin, { ...timers, connect: tls });
  const { credentials } = proxy;
  const pair = credentials && Buffer.from(`${credentials.username}:${credentials.password.reveal()}`);
  return new ProxyAgent({
    uri: proxy.origin,
    token: pair && `Basic ${pair.toString('base64')}`,
    // Proxies commonly open tunnels to port 443 alone, and expect plain HTTP to be handed to them.
    proxyTunnel: false,
    proxyTls: tls,
    requestTls: tls,
    factory: (url, options) => new Pool(url, { ...options, ...timers }),
    // To wait for a tunnel is still to be connecting.
    clientFactory: (url, options) => new Pool(url, { ...options, headersTimeout: connectTimeout }),
  });
}

function secureContextOf(network: Network): SecureContext | undefined {
  const ca = trustedAuthorities(network);
  if (ca && !contexts.has(network)) contexts.set(network, createSecureContext({ ca }));
  return contexts.get(network);
}
