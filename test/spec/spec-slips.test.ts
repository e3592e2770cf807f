import { describe, expect, it } from 'vitest';
import { checkJob } from '../../activities/job/check-job.js';
import { onboardSpecs, sheetFromRows } from '../../src/sheet/index.js';
import { checkSpec } from '../../src/spec/check.js';
import { parseDuration, parseMilliseconds } from '../../src/spec/duration.js';
import { readSpecText } from '../../src/spec/files.js';
import { BROKEN } from './openapi-cases.js';
import { bot } from './sheet-support.js';
import { document, minimal, refused } from './support.js';

const words = (pattern: RegExp) => expect.stringMatching(pattern);
const reports = {
  completion: { url: 'https://hq.example.org/c', via: 'code' },
  expiry: { url: 'https://hq.example.org/e', via: 'code' },
};
const check = (change: object) => checkSpec({ ...minimal, ...reports, ...change });
const withId = (id: string) => ({ interviews: [{ id, questions: ['Why?'] }] });
const node = (type: string, params: object) => ({ nodes: [{ name: 'n', type, params, between: ['state', 'end'] }] });
const action = (schema: object) => ({ actions: [{ name: 'A', server_url: 'https://api.example.org', schema }] });

describe('YAML that does not say what was meant', () => {
  const warningsOf = (lines: string) =>
    readSpecText(`interviews:\n  - id: a\n    ${lines.replaceAll('\n', '\n    ')}\n`).warnings;

  it.each([
    ['questions:\n  - What is the # of homes?', /ends at "What is the".*"# of homes\?"/],
    ['questions:\n  - Give your phone #', /ends at/],
    ['questions:\n  - How many homes? # of visits?', /ends at/],
    ['questions:\n  - label:\n      en: What is the # of homes?', /ends at "What is the"/],
    ['questions:\n  - choices:\n      - Clinic # 2', /ends at "Clinic"/],
    ['title: Visit # 2', /ends at "Visit"/],
    ['title: # of homes', /is empty/],
    ['instructions: Ask for the phone # and the name.', /ends at/],
    ['questions:\n  - One?\n    - Two?', /"- Two\?" is read as part of the question/],
    ['questions:\n  - One?\n    Two?', /"Two\?" is read as part/],
    ['questions:\n  - Describe it.\n    • Name one.', /is read as part/],
    ['instructions: |\n  Be brief.\n  title: First', /"title: First" is read as part/],
    ['questions: [If a child is ill, what do you do?]', /two questions/],
    ['questions: [Last week, Amina left. Why?]', /two questions/],
    ['questions: [Did you see 1,000 homes]', /two questions/],
    ['x: { title: Water, soap }', /ends at "Water" and loses "soap"/],
    ['questions:\n  - “Why?”', /curly quotes/],
    ['questions:\n  - ! Mind the dog', /takes "!" off/],
  ])('warns of %j', (lines, detail) => {
    expect(warningsOf(lines)).toMatchObject([{ detail: words(detail) }]);
  });

  it.each([
    'questions:\n  - Why? # a note\n  - Describe it   # a note\n  - "The # of homes?"\n  - Is C# hard?',
    'title: First week # shown to the model',
    'questions:\n  - What did you do\n    when it rained?',
    'questions:\n  - |\n    Which one?\n    - soap\n    - water',
    'questions: [One?, Two?, "If so, why?"]',
    'questions: [Name, Age]',
    'questions:\n  - “Good” or “bad”\n  - &first Why?\n  - *first',
    'x: { a: 1, b: , c: null }',
  ])('says nothing of %j', (lines) => expect(warningsOf(lines)).toEqual([]));

  it("reads a number in another script's digits, and leaves an id as it is", () => {
    const { value } = readSpecText('cohorts: [{ id: ७, schedule: [{ frequency_days: ١٤ }] }]');
    expect(value).toEqual({ cohorts: [{ id: '७', schedule: [{ frequency_days: 14 }] }] });
  });

  it('reads a number in quotes where only a number can stand, and a spec between ``` lines', () => {
    const questions = ['  - questions:', '      - { probe: "2", label: "3" }', '      - What is the # of homes?'];
    const { value, warnings } = readSpecText(['```yaml', 'interviews:', ...questions, '```', ''].join('\n'));
    expect(value).toEqual({ interviews: [{ questions: [{ probe: 2, label: '3' }, 'What is the'] }] });
    expect(warnings).toMatchObject([{ line: 5 }]);
  });

  it('reads "required" as XLSForm writes it', () => {
    const { value } = readSpecText('interviews: [{ questions: [{ required: no }, { required: Yes }] }]');
    expect(value).toEqual({ interviews: [{ questions: [{ required: false }, { required: true }] }] });
  });

  it('names an unquoted answer in brackets as the cause', async () => {
    const mistakes = await refused(() => warningsOf(`questions:\n  - { label: Why, relevant: \${n} > 0 }`));
    expect(mistakes).toMatchObject([{ line: 4, remedy: words(/in double quotes/) }]);
  });
});

describe('a clean id is the same in a spec and in a sheet', () => {
  const inSheet = (id: string) =>
    onboardSpecs(sheetFromRows([{ cohort_id: id, next_interview: 'a' }]), { bots: [bot()] });

  it.each([
    '“te-1”',
    '‘te-1’',
    '« te-1 »',
    '„te-1“',
    'te-1”',
    't\u200be-1',
    't\u00ade-1',
    'te\u200d-1',
    'te\u20111',
    'te–1',
    'ｔｅ-1',
  ])('refuses %j, and gives its clean form', async (id) => {
    for (const call of [() => check(withId(id)), () => inSheet(id)])
      expect(await refused(call)).toMatchObject([{ remedy: 'Type it again, as te-1' }]);
  });

  it.each(['te\u00a01', 't\u0435001', '???-1', 'S\ufffdgou'])('refuses %j', async (id) => {
    for (const call of [() => check(withId(id)), () => inSheet(id)]) expect(await refused(call)).toHaveLength(1);
  });

  it.each(['"te1"', 'te1,', 'N’Djamena', 'Se\u0301gou', '2025–2026'])('warns of %j', (id) => {
    for (const { warnings } of [check(withId(id)), inSheet(id)])
      expect(warnings).toMatchObject([{ remedy: words(/HQ/) }]);
  });

  it.each(['می\u200cروم', '👩\u200d⚕\ufe0f', '1\ufe0f\u20e3', 'группа-1', "O'Neil", 'a b', '第１期'])(
    'keeps %j',
    (id) => {
      expect(check(withId(id))).toMatchObject({ spec: withId(id), warnings: [] });
      expect(inSheet(id)).toMatchObject({ specs: [{ cohorts: [{ id }] }], warnings: [] });
    },
  );

  it('and a schedule says why an id is not the one that it looks like', async () => {
    const schedule = [
      { previous: '“”', next: 'a', frequency_days: 1 },
      { previous: 'a', next: 'b\u200b' },
    ];
    expect(await refused(() => check({ hq_domain: 'kano', cohorts: [{ id: 'x', schedule }] }))).toMatchObject([
      { detail: words(/curly quotes/), remedy: 'Leave it empty.' },
      { detail: words(/U\+200B/), remedy: 'Type it again, as b' },
    ]);
  });

  it('and a URL keeps nothing invisible either', async () => {
    const mistakes = await refused(() => check({ completion: { url: 'https://hq.example.org/c/\u200b' } }));
    expect(mistakes).toMatchObject([{ pointer: '/completion/url', detail: words(/U\+200B/) }]);
  });
});

describe('node params', () => {
  const mail = (change: object) => node('SendEmail', { recipient_list: 'a@example.org', subject: 'Done', ...change });
  const extract = (data_schema: unknown) => node('ExtractParticipantData', { data_schema });
  const code = (text: string) => node('CodeNode', { code: text });
  const llm = (params: object) => node('LLMResponseWithPrompt', params);

  it('takes a data schema as a mapping, and gives OCS its JSON', () => {
    const { spec } = check(extract({ district: 'Where', homes: [{ name: 'Whose' }] }));
    expect(spec.nodes[0].params).toEqual({ data_schema: '{"district":"Where","homes":[{"name":"Whose"}]}' });
    expect(checkSpec(spec).spec).toEqual(spec);
    expect(check(extract({ home: { name: 'Whose' } })).warnings).toMatchObject([
      { detail: words(/never extract "home"/) },
    ]);
  });

  it.each<[object, RegExp]>([
    [extract('district: Where'), /not JSON/],
    [extract('["district"]'), /names no field/],
    [extract({ 'home town': 'Where' }), /"home town"/],
    [extract({ homes: ['Whose'] }), /list of plain values/],
    [mail({ recipient_list: 'a@example.org; b@example.org' }), /in place of one email address/],
    [mail({ recipient_list: 'Amina <a@example.org>' }), /in place of one email address/],
    [mail({ recipient_list: 'a@example.org,' }), /comma too many/],
    [mail({ subject: 'From {{ input }' }), /never closes/],
    [mail({ body: '{% if input %}Yes' }), /never closes its/],
    [node('RenderTemplate', { template_string: '{% for a in b %}{% endif %}' }), /out of place/],
    [code('def main(text):\n  return text'), /other parameters/],
    [code('def tidy(a):\n  return a\ndef main(input, **kwargs):\n  return tidy(input)'), /tidy beside main/],
    [code('def main(input, **kwargs):\n  return input.__class__'), /"__class__"/],
    [code('def main(input, **kwargs):\n  set_session_state_key("outputs", 1)'), /read-only/],
    [llm({ max_results: 0 }), /is 0/],
    [llm({ built_in_tools: ['web_search'] }), /"web_search"/],
    [llm({ tool_config: { 'web-search': { allowed_domains: ['https://example.org'] } } }), /in place of a domain name/],
    [node('AssistantNode', { assistant_id: 1, input_formatter: 'Say {text}' }), /must use \{input\}/],
  ])('refuses %j', async (change, detail) => {
    expect(await refused(() => check(change))).toMatchObject([{ detail: words(detail) }]);
  });

  it.each([
    mail({ recipient_list: "o'neil+1@mail.example.org ,\n b@école.example" }),
    mail({
      recipient_list: '{{ participant_data.email }}; x',
      body: '{%- if a %}{{ {"a": {"b": 1}} }}{% endif %}{# {{ #}',
    }),
    code(
      '"""\ndef old(a): a._b\n"""\ndef main(\n  input: str,  # the text\n  **kwargs: dict,\n) -> str:\n  def tidy(a): return a\n  for _ in "x._y": pass\n  return input',
    ),
    llm({
      max_results: 100,
      built_in_tools: ['web-search'],
      tool_config: { 'web-search': { allowed_domains: ['example.org'] } },
    }),
  ])('takes %j', (change) => expect(check(change)).toMatchObject({ spec: change, warnings: [] }));
});

describe("the path in an OpenAPI document's servers", () => {
  const warningsOf = (rest: object, route = '/stock') =>
    check(action(document({ [route]: { get: {} } }, rest))).warnings;

  it.each([
    { servers: [{ url: 'https://api.example.org/api/v2/' }] },
    { servers: [{ url: '/api/v2' }] },
    { servers: [{ url: 'https://{host}/api/{v}', variables: { v: { default: 'v2' } } }] },
    { basePath: '/api/v2' },
  ])('gets a warning with the remedy: %j', (rest) => {
    expect(warningsOf(rest)).toMatchObject([{ remedy: words(/as in \/api\/v2\/stock\./) }]);
    expect(warningsOf(rest, '/api/v2/stock')).toEqual([]);
  });

  it('needs none if there is no path', () =>
    expect(warningsOf({ servers: [{ url: 'https://api.example.org/' }] })).toEqual([]));
});

it.each([
  withId('“te001”'),
  node('SendEmail', { recipient_list: 'a@example.org; b@example.org', subject: '' }),
  action(BROKEN['required on a property'][0]),
])('a job that 0.1.0 took with %j still runs, unchanged, with a warning', async (change) => {
  const [{ detail }] = await refused(() => check(change));
  expect(checkJob({ ...minimal, ...reports, ...change }, 'team', undefined)).toMatchObject({
    spec: change,
    warnings: [detail],
  });
});

describe('durations', () => {
  it.each([
    ['2000ms', 2],
    ['90', 90],
    ['1.5 H', 5400],
    ['1h 30m', 5400],
    ['2 days', 172_800],
    ['1 week', 604_800],
  ])('%s is %d seconds, in a spec as in a setting', (text, seconds) => {
    expect([parseDuration(text), parseMilliseconds(text)]).toEqual([seconds, seconds * 1000]);
  });

  it.each(['', 'soon', '1h 30', '-1s', '1.2.3', '5 moons'])('%j is none', (text) =>
    expect(parseMilliseconds(text)).toBeUndefined(),
  );

  it('a spec takes whole seconds, and doubts a number with no unit', () => {
    expect(['250ms', '24'].map(parseDuration)).toEqual([undefined, undefined]);
    expect(check({ expiry: { ...reports.expiry, after: '72' } }).warnings).toMatchObject([
      { pointer: '/expiry/after' },
    ]);
  });
});
