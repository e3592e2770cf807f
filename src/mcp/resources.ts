import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { McpServer } from '@modelcontextprotocol/server';
import { specJsonSchema } from '../spec/schema.js';

const SCHEMA_URI = 'botwright://spec/schema.json';
export const EXAMPLE_URI = 'botwright://spec/example.yaml';
export const STUDY_URI = 'botwright://spec/study.yaml';

const RESOURCES = [
  {
    name: 'spec-schema',
    uri: SCHEMA_URI,
    title: 'The JSON Schema of a spec',
    description: 'Every field of a spec, with its meaning and default.',
    mimeType: 'application/schema+json',
    read: async (): Promise<string> => JSON.stringify(specJsonSchema()),
  },
  {
    name: 'spec-example',
    uri: EXAMPLE_URI,
    title: 'An example of a spec',
    description:
      'A bot with three interviews that a model conducts. It reports completions and expiries to CommCare HQ.',
    mimeType: 'application/yaml',
    read: (): Promise<string> => readExample('kano.yaml'),
  },
  {
    name: 'spec-study',
    uri: STUDY_URI,
    title: 'An example of a spec whose interview code conducts',
    description: 'Typed questions in two languages, with consent, stop words and one follow-up by a model.',
    mimeType: 'application/yaml',
    read: (): Promise<string> => readExample('study.yaml'),
  },
];

function readExample(name: string): Promise<string> {
  const root = dirname(createRequire(import.meta.url).resolve('botwright/package.json'));
  return readFile(join(root, 'examples', name), 'utf8');
}

export function addResources(server: McpServer): void {
  for (const { name, uri, read, ...metadata } of RESOURCES) {
    server.registerResource(name, uri, metadata, async () => ({
      contents: [{ uri, mimeType: metadata.mimeType, text: await read() }],
    }));
  }
}
