import { request as requestHttp } from 'node:http';
import { request as requestHttps } from 'node:https';
import { isIPv4 } from 'node:net';
import { text } from 'node:stream/consumers';
import { HttpFailure, type HttpRequest, type HttpResponse } from '../runtime/index.js';

/** The address to connect to, if the URL is this machine's. No name is looked up, since DNS could give any address. */
export function loopbackAddress(url: string): string | undefined {
  const { protocol, hostname = '' } = URL.parse(url) ?? {};
  if (protocol !== 'http:' && protocol !== 'https:') return undefined;
  if (hostname === 'localhost') return '127.0.0.1';
  if (hostname === '[::1]') return '::1';
  return isIPv4(hostname) && hostname.startsWith('127.') ? hostname : undefined;
}

/** The only way by which a bot's request leaves the sandbox. It uses no proxy, and follows no redirect. */
export function sendOnLoopback(request: HttpRequest, closing: AbortSignal): Promise<HttpResponse> {
  const { method, url, headers, body, timeoutMs } = request;
  const hostname = loopbackAddress(url);
  if (!hostname) return Promise.reject(new HttpFailure('InvalidURL', 'The sandbox sends requests only to loopback.'));
  const { protocol, host, port, pathname, search } = new URL(url);
  return new Promise((resolve, reject) => {
    const sent = (protocol === 'https:' ? requestHttps : requestHttp)({
      method,
      hostname,
      port,
      path: pathname + search,
      headers: { ...headers, host },
      agent: false,
      timeout: timeoutMs,
      signal: closing,
    });
    sent.on('timeout', () => sent.destroy(new HttpFailure('TimeoutError', 'Request timed out')));
    sent.on('error', (error: NodeJS.ErrnoException) =>
      reject(
        error.syscall === 'connect' ? new HttpFailure('ConnectionError', `Connection error: ${error.code}`) : error,
      ),
    );
    sent.on('response', (response) => {
      const headers = Object.fromEntries(
        Object.entries(response.headers).map(([name, value]) => [name, String(value)]),
      );
      text(response).then((body) => resolve({ status: response.statusCode ?? 0, headers, body }), reject);
    });
    sent.end(body);
  });
}
