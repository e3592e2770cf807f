import fc from 'fast-check';
import { apiSchema } from './ocs-shapes.js';

// Specs as people may write them, with the text that is hardest to get back out of a prompt, Python or YAML.

const PIECES = [
  ...[
    'How are you?',
    'ሰላም',
    'été',
    '007',
    'no',
    '- a: b #c',
    `"it's"`,
    "'''",
    '\\',
    '{',
    '}}',
    '\n',
    '\n\n',
    ' ',
    '\t',
  ],
  ...['{participant_data}', '{source_material}', '{temp_state.botwright_blank}', '</question>', '\u2028'],
  ...['set_session_state_key(', '\n\n# Questions\n', '\n\n# Finishing\n', '\n- "x": exactly 1'],
];
const text = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 4 })
  .chain((pieces) => fc.nat(pieces.length).map((at) => pieces.toSpliced(at, 0, 'Word').join('')));
const maybe = <T>(value: fc.Arbitrary<T>) => fc.option(value, { nil: undefined, freq: 2 });

function report(via: 'action' | 'code', canAccept: boolean) {
  const source = fc.oneof(
    fc.constant(null),
    fc.record({ value: fc.oneof(text, fc.constantFrom(true, false, 3, -1.5)) }),
    fc.record({ participant_data: fc.constantFrom('district', 'home.ward', 'cohort_id') }),
    ...(via === 'action'
      ? [fc.record({ ask: text, enum: maybe(fc.uniqueArray(text, { minLength: 1, maxLength: 2 })) })]
      : []),
  );
  return fc.record({
    url: fc.constantFrom('https://hq.example.org/a/k/api/case/custom/1/', 'https://hq.example.org:8443/done?a=1&b=%20'),
    auth: maybe(fc.constant('HQ key')),
    via: fc.constant(via),
    accept: canAccept
      ? maybe(fc.constantFrom([200], [201, 204], via === 'code' ? [200, 409] : [202]))
      : fc.constant(undefined),
    fields: fc.dictionary(fc.constantFrom('mood', 'cohort_id', 'last_bot_interaction_date', 'zone'), source, {
      maxKeys: 3,
    }),
  });
}

const TYPED = [
  { name: 'visits', type: 'integer', label: { en: 'How many?', fr: 'Combien ?' }, constraint: '. >= 0' },
  {
    name: 'items',
    type: 'select_one',
    label: 'Which?',
    choices: ['ors', { name: 'zn', label: 'Zinc' }],
    required: false,
  },
  { name: 'hardest', label: 'What was hardest?', probe: 1 },
];

const conduct = fc.record({
  languages: fc.constantFrom(['en', 'fr'], ['fr', 'en']),
  consent: maybe(fc.oneof(text, fc.constant({ en: 'May we?', fr: 'On peut ?' }))),
  stop_words: maybe(fc.constant(['ARRET', 'STOP'])),
  reading_time: maybe(fc.constantFrom('0', '1500ms')),
  messages: fc.dictionary(
    fc.constantFrom('en', 'fr'),
    fc.record(
      {
        yes: fc.constantFrom('Oui', ['Oui', 'ok'], ['Yes'], ['Oui', 'n']),
        no: fc.constant(['Non']),
        filler: fc.constant(['et', 'and']),
        months: fc.constant([...'ABCDEFGHIJKL']),
        // biome-ignore lint/suspicious/noTemplateCurlyInString: a sentence's placeholder
        skip_help: fc.constantFrom('', 'Tapez ${skip}.'),
        completed: text,
        language_name: fc.constant('Notre langue'),
      },
      { requiredKeys: ['no'] },
    ),
  ),
});

const EVENTS = [
  { trigger: 'conversation_start', action: 'log' },
  { trigger: 'participant_joined', action: 'send_message_to_bot' },
  {
    trigger: 'conversation_end',
    action: 'schedule_trigger',
    name: 'Later',
    prompt_text: 'Hi',
    frequency: 2,
    time_period: 'days',
  },
];
const NODES = [
  {
    name: 'tidy',
    type: 'CodeNode',
    params: { code: 'def main(input, **kwargs):\n    return input' },
    between: ['state', 'end'],
  },
  { name: 'sum up', type: 'LLMResponseWithPrompt', params: { prompt: 'Sum up.' }, between: ['start', 'router'] },
];

/** `model` and the releases have no interview that code conducts. `mixed` has both kinds. */
export function anySpec(kind: 'model' | 'code' | 'mixed' | '0.1.0' | '0.2.0') {
  const hasCode = kind === 'code' || kind === 'mixed';
  const anyReport = (hasCode ? fc.constant('code' as const) : fc.constantFrom('action', 'code')).chain((via) =>
    report(via, kind !== '0.1.0'),
  );
  const about = { title: maybe(text), instructions: maybe(text) };
  const byModel = fc.record({
    ...about,
    questions: fc.array(text, { minLength: 1, maxLength: 2 }),
    background: maybe(text),
  });
  const byCode = fc.record({ ...about, questions: fc.shuffledSubarray([...TYPED, 'Why?'], { minLength: 1 }) });
  const second =
    kind === 'code' ? byCode : kind === 'mixed' ? byCode.map((each) => ({ ...each, conducted_by: 'code' })) : byModel;
  const calls = fc.array(fc.tuple(fc.constantFrom('a', 'b'), fc.constantFrom('x', 'y')), { maxLength: 4 });
  return fc
    .record({
      description: maybe(text),
      instructions: maybe(fc.oneof(text, fc.constant(''))),
      fallback_message: maybe(text),
      router: maybe(fc.constantFrom({ route_key: 'next.id' }, { data_source: 'session_state' })),
      interviews: fc.tuple(kind === 'code' ? byCode : byModel, second),
      completion: maybe(anyReport),
      expiry: maybe(
        fc.tuple(anyReport, fc.constantFrom('2 days', '90m', '61s')).map(([each, after]) => ({ ...each, after })),
      ),
      events: fc.subarray(EVENTS),
      nodes: fc.shuffledSubarray(NODES),
      actions: fc.shuffledSubarray(['Stock', 'A clinic with a name that is too long for a marker']),
      calls,
      conduct: hasCode ? conduct : fc.constant({}),
    })
    .map(({ interviews, actions, calls, conduct, ...rest }) => {
      const callers = {
        x: kind === 'code' ? [] : ['interview-007'],
        y: rest.nodes.flatMap(({ name }) => (name === 'sum up' ? name : [])),
      };
      const once = [...new Map(calls.map((call) => [call.join(), call])).values()];
      const spec = {
        key: 'any',
        name: 'Any: bot',
        ...(kind === 'code' && { conducted_by: 'code' }),
        ...(kind.startsWith('0.') && { built_by: kind }),
        ...conduct,
        ...rest,
        interviews: interviews.map((each, index) => ({ id: ['007', 'Wk 2'][index], ...each })),
        actions: actions.map((name) => ({
          name,
          server_url: 'https://example.org',
          schema: JSON.parse(apiSchema(`${name[0]}a`, `${name[0]}b`)),
          link: once.flatMap(([operation, who]) =>
            callers[who].length > 0 ? { operation: name[0] + operation, nodes: callers[who] } : [],
          ),
        })),
      };
      return JSON.parse(JSON.stringify(spec));
    });
}
