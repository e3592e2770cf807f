import type { ConnectionOptions } from '@temporalio/client';
import type { ProxyConfig } from '@temporalio/worker';
import { type Network, type ProxyServer, proxyFor } from '../../http/network.js';
import { BotwrightError } from '../../problem.js';

const DEFAULT_PORT = 7233;

/** gRPC needs a tunnel with or without TLS, so `HTTPS_PROXY` leads to Temporal, as it does in Temporal's own tools. */
export function temporalProxy(network: Network | undefined, address: string): ProxyServer | undefined {
  const target = new URL(`https://${withPort(address)}`);
  const proxy = proxyFor(network, target);
  if (!proxy?.origin.startsWith('https:')) return proxy;
  throw new BotwrightError(
    'invalid-settings',
    `Temporal can be reached only through a proxy whose address starts with http://. Change ${proxy.name}, or add ` +
      `${target.hostname} to NO_PROXY.`,
  );
}

/** For the worker, which reads no proxy from the environment. It holds the password in the clear. */
export function proxyConfigOf({ origin, credentials }: ProxyServer): ProxyConfig {
  const { hostname, port } = new URL(origin);
  return {
    type: 'http-connect',
    targetHost: `${hostname}:${port || 80}`,
    basicAuth: credentials && { username: credentials.username, password: credentials.password.reveal() },
  };
}

/**
 * For the client. gRPC reads a proxy only from the process's environment, by rules of its own, so that is turned off,
 * and the channel is given the arguments that gRPC would have worked out.
 */
export function clientRoute(address: string, proxy?: ProxyConfig): Pick<ConnectionOptions, 'address' | 'channelArgs'> {
  const direct = { 'grpc.enable_http_proxy': 0 };
  if (!proxy) return { address, channelArgs: direct };
  const { targetHost, basicAuth } = proxy;
  return {
    address: targetHost,
    channelArgs: {
      ...direct,
      'grpc.http_connect_target': `dns:${withPort(address)}`,
      'grpc.default_authority': withPort(address),
      ...(basicAuth && { 'grpc.http_connect_creds': `${basicAuth.username}:${basicAuth.password}` }),
    },
  };
}

function withPort(address: string): string {
  return /:\d+$/.test(address) ? address : `${address}:${DEFAULT_PORT}`;
}
