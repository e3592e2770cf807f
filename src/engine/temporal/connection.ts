import { Client, Connection, type ConnectionOptions, isGrpcServiceError, type TLSConfig } from '@temporalio/client';
import proto from '@temporalio/proto';
import type { NativeConnectionOptions, ProxyConfig } from '@temporalio/worker';
import { isLoopback, trustedAuthorities } from '../../http/network.js';
import type { Log } from '../../log.js';
import { BotwrightError } from '../../problem.js';
import type { Settings } from '../../settings/index.js';
import type { EmbeddedServer } from './embedded.js';
import { GRPC } from './grpc-status.js';
import { ensureNamespace } from './namespace.js';
import { clientRoute, proxyConfigOf, temporalProxy } from './proxy.js';
import { stoppableRetries } from './retries.js';
import { ensureSearchAttributes } from './search-attributes.js';

/** For the worker's `NativeConnection.connect`. It holds keys and the proxy's password in the clear: never log it. */
export interface NativeOptions {
  address: string;
  tls: TLSConfig | false;
  apiKey?: string;
  metadata?: Record<string, string>;
  proxy?: ProxyConfig;
  grpcCompression?: NativeConnectionOptions['grpcCompression'];
}

export interface Temporal {
  readonly client: Client;
  readonly namespace: string;
  readonly embedded: boolean;
  /** The embedded server's UI. */
  readonly uiUrl?: string;
  /** The embedded server's processes, as they are now. */
  readonly pids?: { supervisor: number; server: number };
  /** Whether jobs may set, and be listed by, our search attributes. */
  readonly searchAttributes: boolean;
  readonly nativeOptions: NativeOptions;
  /** Shut the worker down first. If this was the embedded server's last user, it has exited when this resolves. */
  close(): Promise<void>;
}

const REACH_TIMEOUT_MS = 8000;

export async function connectToCluster(settings: Settings, log: Log): Promise<Temporal> {
  const { address = '', namespace } = settings.temporal;
  const options = clusterOptions(address, settings);
  await reach(options, namespace);
  return attach(options, namespace, log);
}

export async function connectToEmbedded(
  starting: Promise<EmbeddedServer>,
  settings: Settings,
  log: Log,
): Promise<Temporal> {
  // The first message that is encoded links all of Temporal's types, which need not wait for the server.
  proto.temporal.api.workflowservice.v1.GetSystemInfoRequest.encode({});
  const server = await starting;
  return attach({ address: server.facts.address, tls: false }, settings.temporal.namespace, log, server);
}

/** Throws what `openTemporal` would for a cluster, and registers nothing. */
export function reachCluster(address: string, settings: Settings): Promise<void> {
  return reach(clusterOptions(address, settings), settings.temporal.namespace);
}

async function attach(options: NativeOptions, namespace: string, log: Log, server?: EmbeddedServer): Promise<Temporal> {
  const retries = stoppableRetries();
  const connection = Connection.lazy({ ...clientOptions(options), interceptors: [retries.interceptor] });
  let closed: Promise<void> | undefined;
  const close = (): Promise<void> => {
    closed ??= retries
      .stop()
      .then(() => connection.close())
      .finally(() => server?.release());
    return closed;
  };
  try {
    await connection.ensureConnected();
    if (server) await connection.withDeadline(Date.now() + 30_000, () => ensureNamespace(connection, namespace));
  } catch (error) {
    await close();
    throw explain(error, options, namespace);
  }
  return {
    client: new Client({ connection, namespace }),
    namespace,
    embedded: server !== undefined,
    get uiUrl(): string | undefined {
      return server?.facts.uiUrl;
    },
    get pids(): Temporal['pids'] {
      return server && { supervisor: server.facts.supervisorPid, server: server.facts.serverPid };
    },
    searchAttributes: await ensureSearchAttributes(connection, namespace, log),
    nativeOptions: { ...options, ...compressionFor(options.address) },
    close,
  };
}

/** Within one machine, gzip only costs both ends processor time. */
function compressionFor(address: string): Pick<NativeOptions, 'grpcCompression'> {
  return isLoopback(address.replace(/:\d+$/, '')) ? { grpcCompression: { codec: 'none' } } : {};
}

function clusterOptions(address: string, { temporal, network }: Settings): NativeOptions {
  const { tls, apiKey, namespace } = temporal;
  const proxy = temporalProxy(network, address);
  const serverCa = tls?.serverCa ?? (network && trustedAuthorities(network)?.join('\n'));
  return {
    address,
    ...(proxy && { proxy: proxyConfigOf(proxy) }),
    tls: tls !== undefined && {
      serverNameOverride: tls.serverName,
      serverRootCACertificate: serverCa ? Buffer.from(serverCa) : undefined,
      clientCertPair: tls.client && { crt: Buffer.from(tls.client.cert), key: Buffer.from(tls.client.key.reveal()) },
    },
    // Temporal Cloud's regional endpoints route an API key's calls by this header.
    ...(apiKey && { apiKey: apiKey.reveal(), metadata: { 'temporal-namespace': namespace } }),
  };
}

function clientOptions({ proxy, ...options }: NativeOptions): ConnectionOptions {
  const { address, channelArgs } = clientRoute(options.address, proxy);
  // gRPC would otherwise wait up to two minutes to notice that a server is back.
  return { ...options, address, channelArgs: { ...channelArgs, 'grpc.max_reconnect_backoff_ms': 2000 } };
}

/** One call with no retries, which fails at once and with its cause. The SDK's own check only ever times out. */
async function reach(options: NativeOptions, namespace: string): Promise<void> {
  const probe = Connection.lazy({ ...clientOptions(options), interceptors: [] });
  try {
    await probe.withDeadline(Date.now() + REACH_TIMEOUT_MS, () =>
      probe.workflowService.describeNamespace({ namespace }),
    );
  } catch (error) {
    throw explain(error, options, namespace);
  } finally {
    await probe.close();
  }
}

function explain(cause: unknown, { address, proxy }: NativeOptions, namespace: string): BotwrightError {
  const grpc = isGrpcServiceError(cause) ? cause : undefined;
  const reason = (grpc?.details ?? (cause as Error).message)
    .replace(/\s*Resolution note:\s*$/, '')
    .replace(/[.\s]+$/, '');
  const error = (code: BotwrightError['code'], what: string, remedy: string): BotwrightError =>
    new BotwrightError(code, `Temporal at ${address} ${what}. ${remedy}`, { cause });
  switch (grpc?.code) {
    case GRPC.unauthenticated:
      return error('authentication', `refused the credentials (${reason})`, 'Check TEMPORAL_API_KEY.');
    case GRPC.permissionDenied:
      return error('permission', `denied the use of "${namespace}" (${reason})`, 'Check the key or certificate.');
    case GRPC.notFound:
      return error('invalid-settings', `has no namespace "${namespace}"`, 'Create it, or set TEMPORAL_NAMESPACE.');
    default:
      return error(
        'unavailable',
        `cannot be reached${proxy ? ` through the proxy ${proxy.targetHost}` : ''} (${reason})`,
        `Check that it is running, and TEMPORAL_ADDRESS${proxy ? ', HTTPS_PROXY, NO_PROXY' : ''} and the TEMPORAL_TLS settings.`,
      );
  }
}
