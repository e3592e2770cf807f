import { BYSTANDER_HEADER } from './faults/layer.js';

/** A request that meets no fault and is not logged: a POST if it has a body. Gives the text of a 2xx answer. */
export async function callAsBystander(
  url: URL,
  headers: Record<string, string>,
  body?: string | URLSearchParams,
): Promise<string> {
  const method = body === undefined ? 'GET' : 'POST';
  // A server may close a kept connection just as it is used again, and a message must not be sent twice.
  const response = await fetch(url, {
    method,
    body,
    headers: { ...headers, connection: 'close', [BYSTANDER_HEADER]: '1' },
  });
  const text = await response.text();
  if (!response.ok) throw new Error(`${url.pathname} answered ${response.status}: ${text.slice(0, 300)}`);
  return text;
}
