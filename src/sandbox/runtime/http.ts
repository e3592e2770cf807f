/** OCS's two HTTP clients: a Code Node's `http`, and the one behind a Custom Action. They try again for different reasons. */
import type { JsonObject } from '../../spec/types.js';
import { HttpFailure, type HttpRequest, type HttpResponse, type Services, type Tool } from './types.js';

const ATTEMPTS = 3;
const MAX_REQUESTS = 10;
const MAX_PAUSE_MS = 10_000;
const TOOL_TIMEOUT_MS = 60_000;
const BUSY = [429, 502, 503, 504];

export type CodeRequest = HttpRequest & { auth: string | undefined };

/** The client for one run of one Code Node, which may make only so many requests. */
export function codeClient(services: Services): (request: CodeRequest) => Promise<HttpResponse> {
  let sent = 0;
  return async ({ auth, ...request }) => {
    const credentials = auth === undefined ? {} : services.auth?.(auth);
    if (!credentials) throw new HttpFailure('AuthProviderError', `Auth provider '${auth}' not found.`);
    const headers = lowerCased({ ...request.headers, ...credentials });
    for (let attempt = 1; ; attempt++) {
      if (++sent > MAX_REQUESTS)
        throw new HttpFailure('RequestLimitExceeded', `Request limit of ${MAX_REQUESTS} exceeded`);
      let response: HttpResponse | undefined;
      try {
        response = await send({ ...request, headers }, services);
        if (attempt === ATTEMPTS || !BUSY.includes(response.status)) return response;
      } catch (error) {
        // Only a connection that was never made is tried again.
        if (attempt === ATTEMPTS || !(error instanceof HttpFailure && error.kind === 'ConnectionError')) throw error;
      }
      await services.pause?.(pauseMs(attempt, response));
    }
  };
}

/** What the model is told. It sees the body of a 2xx answer, and not its status. */
export async function callTool({ method, url, headers }: Tool, body: JsonObject, services: Services): Promise<string> {
  const request = {
    method,
    url,
    headers: lowerCased({ 'content-type': 'application/json', ...headers }),
    body: JSON.stringify(body),
    timeoutMs: TOOL_TIMEOUT_MS,
  };
  try {
    let response = await send(request, services);
    for (let attempt = 1; attempt < ATTEMPTS && response.status === 429; attempt++) {
      await services.pause?.(pauseMs(attempt, response));
      response = await send(request, services);
    }
    if (response.status < 300) return response.body ?? '';
    return response.status === 400
      ? `Bad request: ${response.body ?? ''}`
      : `Error making request: HTTP ${response.status}`;
  } catch (error) {
    return `Error making request: ${error instanceof Error ? error.message : error}`;
  }
}

async function send(request: HttpRequest, { http }: Services): Promise<HttpResponse> {
  if (!http) throw new HttpFailure('InvalidURL', 'No request can be sent from here.');
  return http(request);
}

function pauseMs(attempt: number, response: HttpResponse | undefined): number {
  const asked = Number(response?.headers?.['retry-after']) || 0;
  return Math.min(asked * 1000, MAX_PAUSE_MS) + 1000 * 2 ** (attempt - 1);
}

function lowerCased(headers: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));
}
