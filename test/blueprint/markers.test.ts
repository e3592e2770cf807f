/** Markers are stored in people's OCS, and docs/architecture.md fixes them. If one of these fails, live bots would be lost. */
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { wantedIdentity } from '../../activities/resources/chatbot/wanted.js';
import { actionDescription, actionName, markedRole } from '../../activities/resources/custom-action/wanted.js';
import { NO_REFERENCES } from '../../src/blueprint/design.js';
import { expiryName } from '../../src/blueprint/graph/expiry-graph.js';
import { blankGraph } from '../../src/blueprint/graph/graph.js';
import { mainGraph } from '../../src/blueprint/graph/main-graph.js';
import { interviewId } from '../../src/blueprint/graph/routing.js';
import { formatMarker, parseMarker, RELEASED, withMarker } from '../../src/blueprint/marker.js';
import { eventTriggers, expiryTrigger, signature } from '../../src/blueprint/triggers.js';
import { checkSpec } from '../../src/spec/check.js';

const author = { key: 'kano', job: '0123456789ab', bot: 42, adopted: false };
const { spec } = checkSpec({
  key: 'kano',
  name: 'Kano',
  description: 'Interviews.',
  interviews: [{ id: 'te001', questions: ['How?'] }],
  expiry: { url: 'https://hq.example.org/expired/' },
  events: [{ trigger: 'conversation_end', action: 'log' }],
});
const hash = (json: string) => createHash('sha256').update(json).digest('hex').slice(0, 12);

test('a marker has these fields, in this order, and reads back', () => {
  const marker = { ...author, role: 'custom:Ƙa b]', hash: 'ba9876543210', adopted: true, actions: [7, 8], expiry: 9 };
  const text =
    '[botwright v1 key=kano job=0123456789ab bot=42 role=custom%3A%C6%98a+b%5D hash=ba9876543210 adopted=1 actions=7.8 expiry=9]';
  expect(formatMarker(marker)).toBe(text);
  expect(parseMarker(`Words.\r\n${text} More words.`)).toEqual(marker);
  expect(RELEASED).toBe('released');
});

test('the last marker counts, an unknown field is passed over, and another format is not ours', () => {
  expect(parseMarker('[botwright v1 key=a job=1] [botwright v1 key=b job=2 later=x]')).toMatchObject({ key: 'b' });
  for (const text of ['[botwright v2 key=a job=1]', '[botwright v1 key=a]', 'botwright v1 key=a job=1', null]) {
    expect(parseMarker(text)).toBeUndefined();
  }
  expect(withMarker('A [botwright v1 key=a job=1]', { key: 'b', job: '2' })).toBe('A\n\n[botwright v1 key=b job=2]');
});

test('on a chatbot and its expiry pipeline', () => {
  expect(wantedIdentity(spec, author).description).toBe(
    `Interviews.\n\n[botwright v1 key=kano job=0123456789ab hash=${hash('["Kano","Interviews."]')}]`,
  );
  expect(expiryName(author)).toBe('Expiry [botwright v1 key=kano job=0123456789ab bot=42]');
});

test('on a Custom Action', () => {
  const content = {
    serverUrl: 'https://x.org/',
    schema: { servers: [], paths: {} },
    authId: 3,
    operations: ['b', 'a'],
  };
  const action = { role: 'completion', title: 'completion', pointer: '', ...content };
  const stored = '{"auth_provider":3,"operations":["a","b"],"schema":{"paths":{}},"server_url":"https://x.org"}';
  expect(actionName(action, author)).toBe(`kano completion #${hash('["0123456789ab","completion"]').slice(0, 8)}`);
  expect(actionDescription(action, author).split('\n').at(-1)).toBe(
    `[botwright v1 key=kano job=0123456789ab bot=42 role=completion hash=${hash(stored)}]`,
  );
  const long = `custom:${'x'.repeat(34)}`;
  expect(markedRole(long)).toBe(`custom:${hash(`"${long}"`)}`);
});

test('on nodes and edges', () => {
  const design = { spec, author, references: NO_REFERENCES, actionIds: {}, events: ['abc'], prune: false };
  const { nodes, edges } = mainGraph(blankGraph(), design);
  const params = Object.fromEntries(nodes.map((node) => [node.id, node.params]));
  const managed = '{"data_source":"participant_data","name":"router","route_key":"interview_id"}';
  expect(params).toMatchObject({
    'botwright-router': {
      keywords: ['__fallback__', 'te001'],
      botwright: `[botwright v1 key=kano job=0123456789ab bot=42 role=router hash=${hash(managed)}]`,
      botwright_record:
        '{"keys":["data_source","name","route_key"],"layout":{"events":["abc"],"mode":"own","routes":["te001"],"splices":[]},"links":[],"node":"botwright-router"}',
    },
    'botwright-interview-te001': {
      botwright: expect.stringContaining(' role=interview '),
      botwright_record: expect.stringContaining('{"interview":{"id":"te001","questions":["How?"]},'),
    },
    'botwright-fallback': { botwright: expect.stringContaining(' role=fallback ') },
    'botwright-state': { botwright: expect.stringContaining(' role=state ') },
  });
  expect(edges.map(({ id }) => id)).toEqual(Array(6).fill(expect.stringMatching(/^botwright-edge-[0-9a-f]{12}$/)));
  expect(interviewId('A:b')).toBe(`botwright-interview-ab-${hash('"interview-a:b"')}`);
});

test('the signatures of triggers', () => {
  expect([...expiryTrigger(spec, 9), ...eventTriggers(spec, NO_REFERENCES)].map(signature)).toEqual([
    hash(
      '{"action":"pipeline_start","params":{"input_type":"last_message"},"starts":"the expiry pipeline of kano","when":{"delay":86400,"fromFirstMessage":false,"kind":"timeout","times":1}}',
    ),
    hash('{"action":"log","params":{},"when":{"kind":"static","type":"conversation_end"}}'),
  ]);
});
