import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import http2 from 'node:http2';
import type { AddressInfo, Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface TlsProxyOptions {
  /** Demand a client certificate. */
  mutual?: boolean;
  /** Demand this bearer token. */
  apiKey?: string;
  /** Deny the gRPC methods whose paths match, as a cluster does to an account with few rights. */
  deny?: RegExp;
}

const SERVER_NAME = 'temporal.test';

/** A loopback TLS proxy in front of a Temporal address. `env` holds the settings that get a client through it. */
export async function startTlsProxy(target: string, { mutual = false, apiKey, deny }: TlsProxyOptions = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'botwright-tls-'));
  const ca = certify(folder, 'ca');
  const own = certify(folder, 'server', 'extendedKeyUsage=serverAuth', `subjectAltName=DNS:${SERVER_NAME}`);
  const client = certify(folder, 'client', 'extendedKeyUsage=clientAuth');

  const server = http2.createSecureServer({
    key: readFileSync(own.key),
    cert: readFileSync(own.cert),
    ca: readFileSync(ca.cert),
    requestCert: mutual,
    rejectUnauthorized: mutual,
  });
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));
  // One upstream session a client, so that a killed worker's polls end with it.
  server.on('session', (session) => {
    const upstream = http2.connect(`http://${target}`);
    upstream.on('error', () => session.destroy()).on('close', () => session.destroy());
    session.on('error', () => upstream.destroy()).on('close', () => upstream.destroy());
    session.on('stream', (stream: http2.ServerHttp2Stream, headers: http2.IncomingHttpHeaders) => {
      stream.on('error', () => undefined);
      if (apiKey && headers.authorization !== `Bearer ${apiKey}`) refuse(stream, 16, 'bad API key');
      else if (deny?.test(String(headers[':path']))) refuse(stream, 7, 'not allowed');
      else if (upstream.closed || upstream.destroyed) refuse(stream, 14, 'upstream is gone');
      else relay(stream, upstream.request({ ...headers, ':scheme': 'http', authorization: undefined }));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = `127.0.0.1:${(server.address() as AddressInfo).port}`;

  const env: Record<string, string> = {
    TEMPORAL_ADDRESS: address,
    TEMPORAL_TLS_SERVER_CA_CERT_PATH: ca.cert,
    TEMPORAL_TLS_SERVER_NAME: SERVER_NAME,
    ...(mutual && { TEMPORAL_TLS_CLIENT_CERT_PATH: client.cert, TEMPORAL_TLS_CLIENT_KEY_PATH: client.key }),
    ...(apiKey && { TEMPORAL_API_KEY: apiKey }),
  };
  async function close() {
    const closed = new Promise((resolve) => server.close(resolve));
    for (const socket of sockets) socket.destroy();
    await closed;
    rmSync(folder, { recursive: true, force: true });
  }
  return { address, env, files: { ca, server: own, client }, close };
}

/** With no extensions it makes the authority; with some, a certificate that the authority signs. */
export function certify(folder: string, name: string, ...extensions: string[]) {
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-keyout', `${name}.key`];
  const cert = ['-x509', '-days', '2', '-subj', `/CN=${name}`, '-out', `${name}.pem`];
  const signed = ['-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', 'basicConstraints=CA:FALSE'];
  const rest = extensions.length > 0 ? [...signed, ...extensions.flatMap((text) => ['-addext', text])] : [];
  execFileSync('openssl', ['req', ...key, ...cert, ...rest], { cwd: folder, stdio: 'pipe' });
  return { cert: join(folder, `${name}.pem`), key: join(folder, `${name}.key`) };
}

function refuse(stream: http2.ServerHttp2Stream, status: number, message: string) {
  const headers = { 'content-type': 'application/grpc', 'grpc-status': status, 'grpc-message': message };
  stream.resume().respond(headers, { endStream: true });
}

function relay(stream: http2.ServerHttp2Stream, call: http2.ClientHttp2Stream) {
  let trailers: http2.IncomingHttpHeaders = {};
  stream.on('close', () => call.close(http2.constants.NGHTTP2_CANCEL));
  call.on('error', () => stream.close(http2.constants.NGHTTP2_INTERNAL_ERROR));
  call.on('trailers', (received) => {
    trailers = received;
  });
  call.on('response', (headers) => {
    if (stream.closed || stream.destroyed) return;
    // gRPC sends an error as headers alone, and a result's status as trailers.
    if ('grpc-status' in headers) {
      stream.respond(headers, { endStream: true });
      call.resume();
      return;
    }
    stream.respond(headers, { waitForTrailers: true });
    stream.on('wantTrailers', () => stream.sendTrailers(trailers));
    call.pipe(stream);
  });
  stream.pipe(call);
}
