import { describe, expect, it } from 'vitest';
import { checkSpec } from '../../src/spec/check.js';
import { checkHosts } from '../../src/spec/hosts.js';
import { operationsOf } from '../../src/spec/openapi.js';
import { BROKEN, SOUND } from './openapi-cases.js';
import { document, minimal, refused } from './support.js';

const get = (operationId?: string) => ({ get: { operationId } });
const link = (operation: string, ...nodes: string[]) => ({ link: [{ operation, nodes }] });
const action = (change = {}) => ({
  name: 'Stock',
  server_url: 'https://api.example.org',
  schema: SOUND['no input'],
  ...link('call', 'interview-a'),
  ...change,
});
const withActions = (...actions: object[]) => ({ ...minimal, actions });

describe('actions', () => {
  it('derives operation ids as OCS does', () => {
    const paths = { '/a': get('list-all.v1/x'), '/pets/{id}': { delete: {}, get: {} } };
    expect(operationsOf(document(paths) as never)).toEqual(['list_all_v1_x', 'pets__id__get', 'pets__id__delete']);
  });

  it.each(Object.entries(SOUND))('accepts %s, unchanged', (_name, schema) => {
    expect(checkSpec(withActions(action({ schema }))).spec.actions[0].schema).toEqual(schema);
  });

  it.each(Object.entries(BROKEN))('refuses %s', async (_name, [schema, words]) => {
    const mistakes = await refused(() => checkSpec(withActions(action({ schema }))));
    expect(mistakes.map(({ detail, remedy }) => `${detail} ${remedy}`)).toEqual([expect.stringMatching(words)]);
    expect(mistakes[0].pointer).toMatch(/^\/actions\/0\/schema\//);
  });

  it.each<[string, object[], string]>([
    ['a file name', [action({ schema: 'api.yaml' })], '/0/schema'],
    ['a path in server_url', [action({ server_url: 'https://api.example.org/v1' })], '/0/server_url'],
    ["a report's name", [action({ name: 'Expiry' })], '/0/name'],
    ['a repeated name', [action(), action({ link: [] })], '/1/name'],
    ['an unknown operation', [action(link('cal', 'interview-a'))], '/0/link/0/operation'],
    ['an unknown node', [action(link('call', 'interview-z'))], '/0/link/0/nodes/0'],
    ['a node without a model', [action(link('call', 'state'))], '/0/link/0/nodes/0'],
    ['two tools of one name', [action(), action({ name: 'Other' })], '/1/link/0/nodes/0'],
    [
      "a report's tool name",
      [action({ schema: document({ '/x': get('report-expiry') }), ...link('report-expiry', 'interview-a') })],
      '/0/link/0/operation',
    ],
    [
      'a path to another host',
      [action({ schema: document({ '//other.example/x': get('call') }) })],
      '/0/schema/paths/~1~1other.example~1x',
    ],
    ['an unfilled placeholder', [action({ schema: document({ '/{id}': get('call') }) })], '/0/schema/paths/~1{id}/get'],
  ])('refuses %s', async (_name, actions, pointer) => {
    const mistakes = await refused(() => checkSpec(withActions(...actions)));
    expect(mistakes.map((mistake) => mistake.pointer)).toEqual([`/actions${pointer}`]);
  });

  it('lets an operation be awkward if nothing links it', () => {
    const { spec } = checkSpec(withActions(action({ schema: BROKEN['a form body'][0], link: [] })));
    expect(operationsOf(spec.actions[0].schema)).toEqual(['call']);
  });

  it('refuses what OCS cannot even save, though nothing links it', async () => {
    const mistakes = await refused(() => checkSpec(withActions(action({ schema: BROKEN['two types'][0], link: [] }))));
    expect(mistakes).toMatchObject([{ pointer: '/actions/0/schema/paths/~1x/post/requestBody' }]);
  });

  it("stores a link under OCS's id, and leaves an adopted bot's nodes to the survey", () => {
    const input = withActions(action({ schema: document({ '/x': get('get-x') }), ...link('get-x', 'theirs') }));
    expect(checkSpec({ ...input, chatbot_id: 3 }).spec.actions[0].link).toEqual([
      { operation: 'get_x', nodes: ['theirs'] },
    ]);
  });

  it('warns when the encoded form passes 8 KB', () => {
    const warned = (description: string) =>
      checkSpec(
        withActions(action({ schema: document({ '/x': { get: { operationId: 'call', description } } }) })),
      ).warnings.some(({ detail }) => detail.includes('8 KB'));
    expect([warned('e'.repeat(2000)), warned('é'.repeat(2000))]).toEqual([false, true]);
  });
});

describe('checkHosts', () => {
  const pointers = (change: object, allowed: string[], options = {}) =>
    checkHosts(checkSpec({ ...minimal, ...change }).spec, options, allowed).map(({ pointer }) => pointer);
  const node = (type: string, params: object) => ({ nodes: [{ name: 'n', type, params, between: ['state', 'end'] }] });
  const code = (line: string) => node('CodeNode', { code: `def main(input, **kwargs):\n  ${line}` });

  it.each([
    ['https://HQ.example.org/x', 'hq.example.org', true],
    ['https://hq.example.org:8443/', 'hq.example.org', true],
    ['https://hq.example.org/', 'hq.example.org:443', true],
    ['http://hq.example.org/', 'hq.example.org:443', false],
    ['https://a.b.example.org/', '*.example.org', true],
    ['https://example.org/', '*.example.org', false],
    ['https://notexample.org/', '*.example.org', false],
    ['https://hq.example.org.other.example/', 'hq.example.org', false],
    ['http://[::1]:80/', '[::1]:80', true],
    ['https://hq.example.org/', '', false],
    ['https://hq.example.org/', '*', true],
  ])('%s under %j: %s', (url, entry, isAllowed) => {
    expect(pointers({ completion: { url } }, [entry])).toEqual(isAllowed ? [] : ['/completion/url']);
  });

  it('looks at every URL', () => {
    const url = 'https://other.example/';
    const change = { completion: { url }, expiry: { url }, actions: [action()] };
    expect(pointers(change, [], { callback_url: url })).toEqual([
      '/completion/url',
      '/expiry/url',
      '/actions/0/server_url',
      '/options/callback_url',
    ]);
  });

  it.each(['//other.example/x', 'https://other.example/x', '/\t/other.example', '/\\other.example'])(
    'refuses the path %j',
    (path) => {
      const { spec } = checkSpec(withActions(action()));
      spec.actions[0].schema.paths = { [path]: { get: {} } };
      expect(checkHosts(spec, {}, ['api.example.org'])).toMatchObject([
        { detail: expect.stringMatching(/another host/) },
      ]);
    },
  );

  it.each<[object, string[]]>([
    [code('return input'), []],
    [code('return http.get(input)'), ['code']],
    [code('return ｈｔｔｐ.get(input)'), ['code']],
    [node('AssistantNode', { assistant_id: 1 }), ['assistant_id']],
    [node('LLMResponseWithPrompt', { mcp_tools: ['1:x'] }), ['mcp_tools']],
    [node('LLMResponseWithPrompt', { mcp_tools: [] }), []],
    [node('SendEmail', { recipient_list: 'a@example.org', subject: 's' }), ['recipient_list']],
  ])('refuses a node only if it cannot be checked: %j', (change, params) => {
    expect(pointers(change, ['hq.example.org'])).toEqual(params.map((param) => `/nodes/0/params/${param}`));
  });
});
