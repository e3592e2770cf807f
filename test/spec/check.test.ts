import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkSpec, inspectSpec } from '../../src/spec/check.js';
import { readSpecs } from '../../src/spec/files.js';
import { minimal, refused } from './support.js';

const url = 'https://hq.example.org/report/';
const interview = (id: unknown) => ({ interviews: [{ id, questions: ['Why?'] }] });
const fields = (entries: object, via = 'action') => ({ completion: { url, via, fields: entries } });
const events = (...list: object[]) => ({ events: list });
const node = (type: string, params: object, more = {}) => ({
  nodes: [{ name: 'mine', type, params, between: ['start', 'router'], ...more }],
});
const llm = (params: object) => node('LLMResponseWithPrompt', params);
const schedule = (...rows: [string | undefined, string, number?][]) => ({
  hq_domain: 'kano',
  cohorts: [
    {
      id: '08',
      schedule: rows.map(([previous_interview, next_interview, frequency_days]) => ({
        previous_interview,
        next_interview,
        frequency_days,
      })),
    },
  ],
});
const many = (count: number) =>
  Array.from({ length: count }, (_, index) => ({
    id: `i${index}`,
    questions: Array(5).fill('How was your week? '.repeat(4)),
  }));
const examples = (await readSpecs(['examples'])).map(({ spec }) => spec);

describe('checkSpec', () => {
  it('fills in defaults, and warns of missing reports', () => {
    const { spec, warnings } = checkSpec({
      ...minimal,
      name: ' Cafe\u0301 ',
      description: null,
      expiry: { url: `${url}?k=1` },
    });
    expect(spec).toStrictEqual({
      ...minimal,
      name: 'Café',
      router: { route_key: 'interview_id', data_source: 'participant_data' },
      expiry: { url: `${url}?k=1`, after: '24h', via: 'action', fields: {} },
      actions: [],
      events: [],
      nodes: [],
      cohorts: [],
    });
    expect(warnings.map(({ pointer }) => pointer)).toEqual(['/completion', '/expiry']);
    expect(warnings[1].detail).toContain('has no "via"');
  });

  it('does not send someone who names this release in built_by back to an older one', () => {
    const { mistakes } = inspectSpec({ ...minimal, built_by: '0.3.0' });
    expect(mistakes).toMatchObject([{ pointer: '/built_by', remedy: expect.stringMatching(/^Remove it/) }]);
  });

  it('refuses a reminder that the expiry would overtake, and a status that a model cannot be told to accept', () => {
    const expiry = { url, via: 'action', after: '2h', accept: [200, 409] };
    const { mistakes } = inspectSpec({ ...minimal, expiry, reminder: { after: '120m', message: 'Still there?' } });
    expect(mistakes.map(({ pointer }) => pointer)).toEqual(['/expiry/accept', '/reminder/after']);
  });

  it.each<[string, object, string, RegExp]>([
    ['a long key', { key: 'k'.repeat(49) }, '/key', /48/],
    ['a key in capitals', { key: 'Kano' }, '/key', /a-z/],
    ['a blank name', { name: '  ' }, '/name', /empty/],
    ['a long name', { name: 'n'.repeat(129) }, '/name', /128/],
    ['a misspelt field', { instrucions: 'x' }, '/instrucions', /Did you mean "instructions"/],
    ['options', { options: {} }, '/options', /flags/],
    ['no interviews', { interviews: [] }, '/interviews', /no interviews/],
    ['a number for an id', interview(7), '/interviews/0/id', /quotes/],
    ['an id with an edge space', interview('a '), '/interviews/0/id', /spaces/],
    ['an id with a tab', interview('a\tb'), '/interviews/0/id', /control/],
    ['a long id', interview('i'.repeat(65)), '/interviews/0/id', /64/],
    ['the fallback as an id', interview('__Fallback__'), '/interviews/0/id', /reserved/],
    [
      'ids that upper-case alike',
      { interviews: ['straße', 'STRASSE'].map((id) => ({ id, questions: ['?'] })) },
      '/interviews/1/id',
      /repeats/,
    ],
    ['a NUL', { description: 'a\0' }, '/description', /NUL/],
    ['a lone surrogate', llm({ prompt: '\ud83d' }), '/nodes/0/params/prompt', /surrogate/],
    ['a relative URL', { completion: { url: '/x' } }, '/completion/url', /http/],
    ['credentials in a URL', { completion: { url: 'https://u:p@hq.example.org/' } }, '/completion/url', /password/],
    ['a fragment', { completion: { url: `${url}#x` } }, '/completion/url', /fragment/],
    [
      'a path that is a host',
      { completion: { url: 'https://hq.example.org//other.example/' } },
      '/completion/url',
      /\/\//,
    ],
    ['a long origin', { completion: { url: `https://${'abcdefghi.'.repeat(20)}org/` } }, '/completion/url', /200/],
    ['a bare duration', { expiry: { url, after: '24' } }, '/expiry/after', /24h/],
    ['ask with code', fields({ x: { ask: 'Well?' } }, 'code'), '/completion/fields/x/ask', /via: action/],
    ['two sources', fields({ x: { ask: 'Well?', value: 1 } }), '/completion/fields/x', /exactly one/],
    ['enum without ask', fields({ x: { value: 1, enum: ['a'] } }), '/completion/fields/x/enum', /ask/],
    ['a private field name', fields({ _x: { value: 1 } }), '/completion/fields/_x', /start with _/],
    [
      'a brace in a data key',
      fields({ x: { participant_data: 'a}b' } }),
      '/completion/fields/x/participant_data',
      /letters/,
    ],
    ['cohorts without a domain', { ...schedule(['', 'a']), hq_domain: undefined }, '/hq_domain', /Cohorts need/],
    ['a gap', schedule(['', 'a', 1], ['b', 'c']), '/cohorts/0/schedule/1/previous_interview', /gap/],
    ['a fork', schedule(['', 'a', 1], ['a', 'b'], ['a', 'c']), '/cohorts/0/schedule/2/previous_interview', /fork/],
    ['two first rows', schedule(['--', 'a', 1], ['--', 'b']), '/cohorts/0/schedule/1/previous_interview', /first/],
    ['a loop back', schedule(['', 'a', 1], ['a', 'b', 1], ['b', 'a']), '/cohorts/0/schedule/2/next_interview', /loop/],
    [
      'a loop apart',
      schedule(['', 'a'], ['b', 'c', 1], ['c', 'b', 1]),
      '/cohorts/0/schedule/1/previous_interview',
      /loop/,
    ],
    ['an unknown interview', schedule(['', 'zzz']), '/cohorts/0/schedule/0/next_interview', /not defined/],
    ['no days in mid-chain', schedule(['', 'a'], ['a', 'b']), '/cohorts/0/schedule/0/frequency_days', /missing/],
    [
      'an unknown trigger',
      events({ trigger: 'conversation_strat', action: 'log' }),
      '/events/0/trigger',
      /conversation_start/,
    ],
    ['an unknown action', events({ after: '1h', action: 'logg' }), '/events/0/action', /"log"/],
    ['no trigger', events({ action: 'log' }), '/events/0', /neither/],
    [
      'times on a static trigger',
      events({ trigger: 'conversation_end', times: 2, action: 'log' }),
      '/events/0/times',
      /timeout/,
    ],
    [
      'a timeout beside expiry',
      { expiry: { url }, ...events({ after: '1h', action: 'log' }) },
      '/events/0/after',
      /expiry/,
    ],
    [
      'two timeouts',
      events({ after: '1h', action: 'log' }, { after: '2h', action: 'log' }),
      '/events/1/after',
      /event 1/,
    ],
    [
      'a repeated event',
      events({ trigger: 'conversation_end', action: 'log' }, { action: 'log', trigger: 'conversation_end' }),
      '/events/1',
      /twice/,
    ],
    [
      'a message loop',
      events({ trigger: 'new_bot_message', action: 'send_message_to_bot' }),
      '/events/0/action',
      /loop/,
    ],
    ['a pipeline without a name', events({ after: '1h', action: 'pipeline_start' }), '/events/0/pipeline', /missing/],
    ['a Start node', node('StartNode', {}), '/nodes/0/type', /cannot be/],
    ['one of our names', node('Passthrough', {}, { name: 'interview-z' }), '/nodes/0/name', /belongs/],
    ['no such edge', node('Passthrough', {}, { between: ['router', 'state'] }), '/nodes/0/between', /no edge/],
    ['a name in params', llm({ name: 'x' }), '/nodes/0/params/name', /itself/],
    ['raw action ids', llm({ custom_actions: ['1:x'] }), '/nodes/0/params/custom_actions', /"actions"/],
    ['a misspelt param', llm({ promt: 'x' }), '/nodes/0/params/promt', /"prompt"/],
    ['an unknown variable', llm({ prompt: 'Hi {name}' }), '/nodes/0/params/prompt', /unknown variable/],
    ['a lone brace', llm({ prompt: 'Hi }' }), '/nodes/0/params/prompt', /lone/],
    ['a format', llm({ prompt: '{temp_state.a!r}' }), '/nodes/0/params/prompt', /format/],
    ['a variable twice', llm({ prompt: '{temp_state} {temp_state}' }), '/nodes/0/params/prompt', /more than once/],
    ['a variable without its resource', llm({ prompt: '{media}' }), '/nodes/0/params/prompt', /collection_id/],
    [
      'a resource without its variable',
      llm({ source_material_id: 3 }),
      '/nodes/0/params/prompt',
      /\{source_material\}/,
    ],
    ['a tool without its variable', llm({ tools: ['one-off-reminder'] }), '/nodes/0/params/prompt', /current_datetime/],
    ['a repeated keyword', node('RouterNode', { keywords: ['a', 'A'] }), '/nodes/0/params/keywords/1', /repeats/],
    [
      'a default out of range',
      node('RouterNode', { keywords: ['a'], default_keyword_index: 1 }),
      '/nodes/0/params/default_keyword_index',
      /0 to 0/,
    ],
    ['code without main', node('CodeNode', { code: 'x = 1' }), '/nodes/0/params/code', /main/],
    ['too many interviews', { interviews: many(1001) }, '/interviews', /1000/],
    ['a graph past the cap', { interviews: many(500), instructions: 'x'.repeat(3000) }, '/interviews', /2.5 MB/],
    ['too much text', { description: 'x'.repeat(1_000_001) }, '', /1 MB/],
    ['too many bytes', { description: '語'.repeat(400_000) }, '', /1 MB/],
  ])('refuses %s', async (_name, change, pointer, words) => {
    const mistakes = await refused(() => checkSpec({ ...minimal, ...change }));
    expect(mistakes.map((mistake) => mistake.pointer)).toEqual([pointer]);
    expect(`${mistakes[0].detail} ${mistakes[0].remedy}`).toMatch(words);
  });

  it.each<[string, object]>([
    ['500 interviews', { interviews: many(500), instructions: 'x'.repeat(1000) }],
    ['an id in any script', interview('مقابلة ١')],
    ['literal braces and dotted variables', llm({ prompt: '{{a}} {participant_data.a} {participant_data.a[0]}' })],
    [
      'a splice into a splice',
      { nodes: [...node('Passthrough', {}).nodes, { name: 'next', type: 'Passthrough', between: ['mine', 'router'] }] },
    ],
    ["an adopted bot's own edge", { chatbot_id: 4, ...node('Passthrough', {}, { between: ['greeter', 'end'] }) }],
    [
      'a timeout without expiry',
      events({ after: '1h', action: 'send_message_to_bot' }, { trigger: 'last_timeout', action: 'end_conversation' }),
    ],
  ])('accepts %s, and checks it again to itself', (_name, change) => {
    const { spec } = checkSpec({ ...minimal, ...change });
    expect(checkSpec(JSON.parse(JSON.stringify(spec))).spec).toStrictEqual(spec);
  });

  it('reports mistakes within and between fields together', async () => {
    const interviews = [
      { id: 'a', questions: [] },
      { id: 'A', question: ['?'] },
    ];
    const mistakes = await refused(() => checkSpec({ key: 'K', name: 'n', interviews, ...schedule(['', 'zzz']) }));
    expect(mistakes.map(({ pointer }) => pointer).sort()).toEqual([
      '/cohorts/0/schedule/0/next_interview',
      '/interviews/0/questions',
      '/interviews/1/id',
      '/interviews/1/question',
      '/interviews/1/questions',
      '/key',
    ]);
  });

  it.each([
    schedule(['B', 'c'], ['--', 'a', 2], ['a', 'B', 3]),
    schedule([undefined, 'a', 2], [undefined, 'b', 3], [undefined, 'c']),
  ])('puts a schedule in chain order, spelt as the interviews are', (change) => {
    expect(checkSpec({ ...minimal, ...change }).spec.cohorts).toEqual(
      schedule(['', 'a', 2], ['a', 'b', 3], ['b', 'c', 9999]).cohorts,
    );
  });

  it('lets a sheet supply the interviews', () => {
    const input = { key: 'k', name: 'K', ...node('Passthrough', {}, { between: ['router', 'interview-later'] }) };
    expect(checkSpec(input, { filledBySheet: true }).spec.interviews).toEqual([]);
  });

  it('stops at the first thousand mistakes', async () => {
    const interviews = Array(900).fill({ id: 'a', questions: Array(500).fill(1) });
    expect(await refused(() => checkSpec({ ...minimal, interviews }))).toHaveLength(1000);
  });

  it('refuses a cycle, and whatever is not a mapping', async () => {
    const params: Record<string, unknown> = {};
    params.again = params;
    expect((await refused(() => checkSpec({ ...minimal, ...llm(params) })))[0].detail).toMatch(/64 levels/);
    for (const input of [undefined, null, 'x', []]) {
      expect((await refused(() => checkSpec(input)))[0].detail).toMatch(/must be a mapping/);
    }
  });

  it('either names a mistake or gives a fixed point, whatever is put wherever in an example', () => {
    const places = (value: unknown): [Record<string, unknown>, string][] =>
      typeof value === 'object' && value !== null
        ? Object.entries(value).flatMap(
            ([key, item]) => [[value, key], ...places(item)] as [Record<string, unknown>, string][],
          )
        : [];
    const junk = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constant(undefined), fc.string({ unit: 'binary' }));
    const property = fc.property(fc.constantFrom(...examples), fc.nat(), junk, (example, pick, value) => {
      const input = structuredClone(example);
      const all = places(input);
      const [parent, key] = all[pick % all.length];
      parent[key] = value;
      const { spec, mistakes } = inspectSpec(input);
      if (spec) expect(checkSpec(JSON.parse(JSON.stringify(spec))).spec).toStrictEqual(spec);
      else expect(mistakes).not.toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});
