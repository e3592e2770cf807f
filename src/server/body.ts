import type { FastifyRequest } from 'fastify';
import { decodeText } from '../spec/decode.js';
import { pointerTo, quote, refusal } from '../spec/findings.js';
import { LIMITS } from '../spec/limits.js';
import { RequestError } from './problems.js';

const NOTHING = Buffer.alloc(0);

export function bytesOf({ body }: FastifyRequest): Buffer {
  return Buffer.isBuffer(body) ? body : NOTHING;
}

/**
 * The body's value if it is JSON, and undefined if it is another format. The content decides, since HQ's forwarder
 * calls everything `text/xml`, and curl a form.
 */
export function jsonOf(request: FastifyRequest, formats: string): unknown {
  const bytes = bytesOf(request);
  const { 'content-type': type = '', 'content-encoding': encoding = 'identity' } = request.headers;
  // Past a byte-order mark, and the zeros of UTF-16.
  const first = /[!-~]/.exec(bytes.toString('latin1', 0, 1000))?.[0];
  if (encoding !== 'identity') throw unsupported('The body is compressed.', 'Send it with no Content-Encoding.');
  if (/^multipart\//i.test(type)) throw unsupported('The body is a form.', 'Send the file itself: curl --data-binary.');
  if (first === '<') throw unsupported('The body is XML.', `Send ${formats}. In HQ, forward a JSON payload.`);
  if (bytes.length === 0)
    throw new RequestError(400, { pointer: '', detail: 'The body is empty.', remedy: `Send ${formats}.` });

  const saysJson = /^application\/([\w.-]+\+)?json\b/i.test(type);
  if (!saysJson && first !== '{' && first !== '[') {
    if (!/x-www-form-urlencoded/i.test(type) || bytes.includes('\n') || bytes.includes('\r')) return undefined;
    const remedy = '`curl -d @FILE` drops line breaks. Use `curl --data-binary @FILE`.';
    throw new RequestError(400, { pointer: '', detail: 'The body is all on one line.', remedy });
  }
  const text = decodeText(bytes);
  checkStructure(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    // YAML may begin with a brace too, and a sheet's title with a bracket.
    if (!saysJson && !/^\s*\{\s*"(rows|bots|template|options)"/.test(text)) return undefined;
    throw new RequestError(400, { pointer: '', detail: `The body is not JSON: ${(error as Error).message}.` });
  }
}

function unsupported(detail: string, remedy: string): RequestError {
  return new RequestError(415, { detail, remedy });
}

/** Refuses what `JSON.parse` lets by: deep nesting, and a name given twice, of which it would keep only the last. */
function checkStructure(text: string): void {
  /** For each open object or list: the names so far, and the name or index that is being read. */
  const open: { names: Set<string>; at: string | number }[] = [];
  let [from, to] = [0, 0];
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    const inner = open.at(-1);
    if (character === '"') {
      from = ++index;
      while (index < text.length && text[index] !== '"') index += text[index] === '\\' ? 2 : 1;
      to = index;
    } else if (character === '{' || character === '[') {
      if (open.push({ names: new Set(), at: character === '[' ? 0 : '' }) <= LIMITS.depth) continue;
      const pointer = pointerTo(open.slice(0, 4).map(({ at }) => at));
      throw refusal({
        pointer,
        detail: `This is nested more than ${LIMITS.depth} levels deep.`,
        remedy: 'Flatten it.',
      });
    } else if (character === '}' || character === ']') open.pop();
    else if (character === ',' && typeof inner?.at === 'number') inner.at++;
    else if (character === ':' && inner && to === lastNonSpace(text, index)) {
      inner.at = text.slice(from, to);
      if (inner.names.has(inner.at)) {
        const pointer = pointerTo(open.map(({ at }) => at));
        throw refusal({ pointer, detail: `${quote(inner.at)} is given twice.`, remedy: 'Keep one.' });
      }
      inner.names.add(inner.at);
    }
  }
}

function lastNonSpace(text: string, before: number): number {
  let index = before - 1;
  while (text.charCodeAt(index) <= 32) index--;
  return index;
}
