import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import type { JsonObject } from '../spec/types.js';
import type { GraphNode } from './graph/graph.js';
import { omit, RECORD_PARAMS } from './graph/node-record.js';
import { canonical } from './marker.js';

export function textDiff(before: string, after: string, [from, to] = ['OCS', 'spec']): string {
  const lines = (text: string): string => (text === '' ? '' : `${text}\n`);
  const options = { headerOptions: FILE_HEADERS_ONLY, context: 2 };
  return createTwoFilesPatch(from, to, lines(before), lines(after), undefined, undefined, options);
}

/** One field a line, with text as it is written so that a prompt's diff reads well. Empty fields count as absent. */
export function fieldsText(fields: JsonObject): string {
  return Object.keys(fields)
    .sort()
    .flatMap((name) => {
      const value = fields[name];
      if (['null', '""', '[]', '{}', '[""]'].includes(canonical(value))) return [];
      const text = typeof value === 'string' ? value : canonical(value, 2);
      return text.includes('\n') ? [`${name}:`, ...text.split('\n').map((line) => `  ${line}`)] : `${name}: ${text}`;
    })
    .join('\n');
}

export function nodeText(node: GraphNode | undefined): string {
  return node ? fieldsText({ ...omit(node.params, RECORD_PARAMS), type: node.type }) : '';
}
