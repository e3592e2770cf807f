import { describe, expect, test } from 'vitest';
import { HttpFailure, runPipeline } from '../../../src/sandbox/runtime/index.js';
import { chain, code, graph, node, runLines } from './support.js';

const llm = (params) => node('llm', 'LLMResponseWithPrompt', params);
const keeper = code(
  'keeper',
  'set_session_state_key("kept", 1)',
  'add_session_tag("a")',
  'end_session()',
  'return input',
);

describe('a turn', () => {
  test('gives what its nodes changed, in the order that Postgres keeps keys, and leaves its arguments alone', async () => {
    const turn = { input: 'hi', sessionState: { answers: { long: 1 } }, participantData: { n: 1, seen: 'x' } };
    const before = structuredClone(turn);
    const changer = code(
      'changer',
      'get_session_state_key("answers")["b"] = 2',
      'increment_participant_data_key("n")',
      'append_to_participant_data_key("seen", "y")',
      'add_message_tag("m")',
      'return get_node_path("changer")',
    );
    const result = await runPipeline(chain(keeper, changer), turn);
    expect(result).toEqual({
      ok: true,
      reply: "['start', 'keeper', 'changer']",
      aborted: false,
      sessionState: { kept: 1, answers: { b: 2, long: 1 } },
      participantData: { n: 2, seen: ['x', 'y'] },
      ended: true,
      sessionTags: ['a'],
      messageTags: ['m'],
    });
    expect(Object.keys(result.sessionState.answers)).toEqual(['b', 'long']);
    expect(turn).toEqual(before);
  });

  test('gives nothing to save if a later node fails', async () => {
    expect(await runPipeline(chain(keeper, code('bad', '1 / 0')), { input: '' })).toEqual({
      ok: false,
      node: 'bad',
      error: "Error: ZeroDivisionError('division by zero') (line 2)",
    });
  });

  test('keeps the changes of the nodes before one that aborts, and not its own', async () => {
    const aborting = code('stop', 'set_session_state_key("lost", 1)', 'abort_with_message("No.", "why")');
    const result = await runPipeline(chain(keeper, aborting, code('never', '1 / 0')), { input: '' });
    expect(result).toMatchObject({ aborted: true, reply: 'No.', ended: true, messageTags: ['why'] });
    expect(result.sessionState).toEqual({ kept: 1 });
  });

  test('names a type of node that it cannot run', async () => {
    const { error } = await runPipeline(chain(node('mail', 'SendEmail')), { input: '' });
    expect(error).toContain('cannot run a SendEmail');
  });

  test('joins two branches', async () => {
    const join = code('join', 'require_node_outputs("a", "c")', 'return kwargs["node_inputs"]');
    const nodes = [...['a', 'b', 'c'].map((name) => code(name, `return "${name}"`)), join];
    const forked = graph(nodes, 'start a', 'start b', 'b c', 'a join', 'c join', 'join end');
    expect(await runPipeline(forked, { input: '' })).toMatchObject({ reply: "['a', 'c']" });
  });

  test('shows Python the time that it is given, in UTC', async () => {
    const now = new Date('2020-02-03T04:05:30Z');
    const { reply } = await runLines(['return datetime.datetime.now().isoformat()[:16]'], {}, { now });
    expect(reply).toBe('2020-02-03T04:05');
  });
});

test.each([
  ['participant_data', { participantData: { to: { go: 'Left' } } }, 'LEFT'],
  ['session_state', { sessionState: { to: { go: true } } }, 'TRUE'],
  ['temp_state', { input: 'left' }, 'LEFT'],
  ['participant_data', { participantData: { to: 7 } }, 'OTHER'],
])('a router on %s takes %j to %s', async (data_source, turn, keyword) => {
  const keywords = ['left', 'OTHER', 'true'];
  const routed = graph(
    [
      code('set', 'set_temp_state_key("to", {"go": input})'),
      node('router', 'StaticRouterNode', { data_source, route_key: 'to.go', keywords, default_keyword_index: 1 }),
      ...keywords.map((name) => code(name, `return "${name} " + get_selected_route("router")`)),
    ],
    ...['start set', 'set router', ...keywords.flatMap((name, i) => [`router ${name} output_${i}`, `${name} end`])],
  );
  const { reply } = await runPipeline(routed, { input: '', ...turn });
  expect(reply.toUpperCase()).toBe(`${keyword} ${keyword}`);
});

describe('an LLM node', () => {
  const history = [{ role: 'assistant', text: 'Before' }];

  test('fills its prompt once, so that data stays data', async () => {
    const prompt =
      '{{x}} {participant_data} {session_state.a[0]}{session_state.no} {temp_state.user_input} {current_datetime}';
    const turn = {
      input: '{source_material}',
      participantData: { timezone: 'Asia/Tokyo', ok: true },
      sessionState: { a: ['first'] },
      now: new Date('2026-05-01T20:00:00Z'),
    };
    const { reply } = await runPipeline(chain(llm({ prompt })), turn, { model: ({ prompt }) => ({ text: prompt }) });
    expect(reply).toBe("{x} {'timezone': 'Asia/Tokyo', 'ok': True} first {source_material} Saturday, 02 May 2026");
  });

  test.each([
    ['global', 'Before'],
    ['none', ''],
  ])('with the history %s gives %j in place of an empty reply', async (history_type, reply) => {
    const model = () => ({ text: '' });
    expect(await runPipeline(chain(llm({ history_type })), { input: 'hi', history }, { model })).toMatchObject({
      reply,
    });
  });

  test.each([
    [200, 1, 'body'],
    [400, 1, 'Bad request: body'],
    [429, 3, 'Error making request: HTTP 429'],
    [503, 1, 'Error making request: HTTP 503'],
  ])('whose tool gets a %i sends %i, and tells the model %j', async (status, times, reply) => {
    const sent = [];
    const result = await runPipeline(
      chain(llm({ custom_actions: ['1:tell'] })),
      { input: '' },
      {
        model: ({ toolResult }) => (toolResult ? { text: toolResult } : { tool: 'tell', body: { a: 1 } }),
        tool: () => ({ name: 'tell', method: 'POST', url: 'http://127.0.0.1/', headers: {} }),
        http: async ({ body }) => sent.push(body) && { status, body: 'body' },
      },
    );
    expect(result).toMatchObject({ reply });
    expect(sent).toEqual(Array(times).fill('{"a":1}'));
  });
});

describe("a Code Node's http", () => {
  const post = 'http.post("http://127.0.0.1/", json={"a": input}, auth="Key")';
  const auth = (name) => (name === 'Key' ? { Authorization: 'secret' } : undefined);

  test('signs a request, and reads the answer', async () => {
    const http = async (request) => ({
      status: 201,
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(request),
    });
    const { reply } = await runLines([`return json.dumps(${post}["json"])`], { http, auth });
    expect(JSON.parse(reply)).toEqual({
      method: 'POST',
      url: 'http://127.0.0.1/',
      headers: { 'content-type': 'application/json', authorization: 'secret' },
      body: '{"a": "hi"}',
      timeoutMs: 5000,
    });
  });

  test.each([
    [{ status: 500 }, [], '500'],
    [{ status: 503 }, [1000, 2000], '503'],
    [{ status: 429, headers: { 'retry-after': '60' } }, [11_000, 12_000], '429'],
    [new HttpFailure('ConnectionError', 'refused'), [1000, 2000], "HttpConnectionError('refused')"],
    [new HttpFailure('TimeoutError', 'slow'), [], "HttpTimeoutError('slow')"],
  ])('after %j pauses for %j', async (answer, expected, reply) => {
    const pauses = [];
    const http = () => (answer instanceof Error ? Promise.reject(answer) : Promise.resolve(answer));
    const lines = [
      'try:',
      `    return ${post}["status_code"]`,
      'except http.Error as error:',
      '    return repr(error)',
    ];
    expect(await runLines(lines, { http, auth, pause: async (ms) => pauses.push(ms) })).toMatchObject({ reply });
    expect(pauses).toEqual(expected);
  });

  test('fails for an unknown auth provider, and at the eleventh request', async () => {
    const http = async () => ({ status: 200 });
    expect((await runLines([post], { http })).error).toContain('HttpAuthProviderError');
    expect((await runLines([`[${post} for n in range(10)]`], { http, auth })).ok).toBe(true);
    expect((await runLines([`[${post} for n in range(11)]`], { http, auth })).error).toContain(
      'HttpRequestLimitExceeded',
    );
  });

  test('lets other turns run while it waits, and gives each its own answer', async () => {
    const echo = async ({ body }) => ({ status: 200, body: JSON.parse(body).a });
    const lines = [`return ${post}["text"]`];
    const inputs = Array.from({ length: 50 }, (_, index) => String(index));
    const http = async () => {
      const others = await Promise.all(inputs.map((input) => runLines(lines, { http: echo, auth }, { input })));
      return { status: 200, body: others.map(({ reply }) => reply).join() };
    };
    expect(await runLines(lines, { http, auth })).toMatchObject({ reply: inputs.join() });
  });
});

test('endless code is cut off, and the next turn runs', async () => {
  const endless = ['while True:', '    try:', '        while True: pass', '    except BaseException: pass'];
  const [first, second] = await Promise.all([runLines(endless, { codeLimitMs: 100 }), runLines(['return input'])]);
  expect(first).toMatchObject({ ok: false, error: expect.stringContaining('was cut off') });
  expect(second).toMatchObject({ reply: 'hi' });
});
