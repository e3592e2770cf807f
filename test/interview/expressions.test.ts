// ODK's own evaluator, that of its Web Forms, judges what each expression means.
import { DOMParser } from '@xmldom/xmldom';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { blankGraph } from '../../src/blueprint/graph/graph.js';
import { codeNode } from '../../src/interview/code-node.js';
import { runPipeline } from '../../src/sandbox/runtime/index.js';
import { parseExpression } from '../../src/spec/expression.js';
import { NOW } from './support.js';

type Answers = Record<string, string | number | string[] | null>;

// Its parser was built for CommonJS, and looks for this as it loads.
vi.stubGlobal('__dirname', '.');
const { XFormsXPathEvaluator } = await import('@getodk/xpath');
vi.unstubAllGlobals();

const DAY = 86_400_000;
const dateIn = (days: number) => new Date(NOW + days * DAY).toISOString().slice(0, 10);

function byOdk(text: string, answers: Answers): boolean {
  const fields = Object.entries(answers).map(([name, value]) => `<${name}>${[value ?? []].flat().join(' ')}</${name}>`);
  const root = new DOMParser().parseFromString(`<d>${fields.join('')}</d>`, 'text/xml');
  const evaluator = new XFormsXPathEvaluator({
    domAdapter: ADAPTER,
    rootNode: root,
    timeZoneId: 'UTC',
    itextTranslationsByLanguage: new Map(),
    secondaryInstancesById: new Map(),
  });
  return evaluator.evaluateBoolean(text.replace(/\$\{(\w+)\}/g, ' /d/$1 '), {
    contextNode: root.documentElement?.firstChild,
  });
}

const KINDS = { 1: 'element', 3: 'text', 9: 'document' };
const ADAPTER = {
  isXPathNode: (node) => node?.nodeType in KINDS,
  getNodeKind: (node) => KINDS[node.nodeType],
  getNamespaceURI: () => null,
  resolveNamespaceURI: () => null,
  getQualifiedName: (node) => node.nodeName,
  getLocalName: (node) => node.localName,
  getNodeValue: (node) => node.textContent ?? '',
  getContainingDocument: (node) => node.ownerDocument ?? node,
  getNamespaceDeclarations: () => [],
  getAttributes: () => [],
  getParentNode: (node) => node.parentNode,
  getChildNodes: (node) => [...node.childNodes],
  getChildElements: (node) => [...node.childNodes].filter(({ nodeType }) => nodeType === 1),
  compareDocumentOrder: () => 0,
};

/** All in one run of the bot's Python. "." is the first answer. */
async function byBot(cases: [string, Answers][]): Promise<boolean[]> {
  const { params } = codeNode('holds', {});
  const run = 'return json.dumps([holds({"it": tree}, "it", answers) for tree, answers in json.loads(input)])';
  const code = String(params.code).replace('return holds(input)', run);
  const { nodes } = blankGraph();
  const [start, end] = nodes.map(({ id }) => id) as [string, string];
  const graph = {
    nodes: [...nodes, { id: 'it', type: 'CodeNode', label: '', position: { x: 0, y: 0 }, params: { code } }],
    edges: [
      [start, 'it'],
      ['it', end],
    ].map(([source = '', target = '']) => ({ id: source, source, target, handle: 'output' })),
  };
  const trees = cases.map(([text, answers]) => [parseExpression(text), { ...answers, '.': Object.values(answers)[0] }]);
  const result = await runPipeline(graph, { input: JSON.stringify(trees), now: new Date(NOW) });
  if (!result.ok) throw new Error(result.error);
  return JSON.parse(result.reply);
}

const orNull = <T>(value: fc.Arbitrary<T>) => fc.option(value, { freq: 6 });
const answers = fc.record({
  n: orNull(fc.integer({ min: -3, max: 12 })),
  x: orNull(fc.constantFrom(0.5, -2.25, 3, 10.75)),
  t: orNull(fc.constantFrom('yes', 'no', '3', '03', '2.50', 'two words', 'ɗan', '0803 555', 'a.b-c@d.org')),
  s: orNull(fc.subarray(['a', 'ab', 'b', '1'], { minLength: 1 })),
  d: fc.constantFrom(-400, -30, -7, -1, 0, 1, 30).map(dateIn),
});
const ref = (...names: string[]) => fc.constantFrom(...names.map((name) => `\${${name}}`));
const joined = (...parts: (string | fc.Arbitrary<string>)[]) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(' '));
const among = fc.constantFrom;
const COMPARISONS = among('=', '!=', '<', '<=', '>', '>=');
const { condition } = fc.letrec<{ number: string; condition: string }>((tie) => ({
  number: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(among('0', '1', '3', '2.5', '.5', '10', '.'), ref('n', 'x', 't')),
    joined('string-length(', ref('t', 'n', 's'), ')'),
    joined('count-selected(', ref('s'), ')'),
    joined(tie('number'), among('+', '-', '*', 'div', 'mod'), tie('number')),
    joined('( -', ref('n', 'x'), ')'),
    joined('(', tie('number'), ')'),
  ),
  condition: fc.oneof(
    { maxDepth: 3 },
    joined(tie('number'), COMPARISONS, tie('number')),
    joined(ref('t', 'n', 'x', 's'), COMPARISONS, among("'yes'", "''", '"3"', "'0.5'", "'a b'")),
    joined('selected(', ref('s', 't'), ',', among("'a'", "'b'", "'1'", '1', "'yes'", "'x'"), ')'),
    joined(
      'regex(',
      ref('t', 'n'),
      ',',
      among("'^\\d+$'", "'o'", "'^[\\w-.]+@\\w+\\.org$'", "'^\\w{3}$'", "'(yes|no)'"),
      ')',
    ),
    joined(ref('d'), COMPARISONS, among('today()', 'today() - 7', '(today() + 30)')),
    joined(ref('d'), among('<', '>=', '='), among(`'${dateIn(-7)}'`, `'${dateIn(0)}'`)),
    joined('not(', tie('condition'), ')'),
    joined(tie('condition'), among('and', 'or'), tie('condition')),
    joined('(', tie('condition'), ')'),
    among('true()', 'false()'),
  ),
}));

test('the bot agrees with ODK on 3,000 expressions', async () => {
  const cases = fc.sample(fc.tuple(condition, answers), { seed: 22, numRuns: 3000 });
  const ours = await byBot(cases);
  vi.setSystemTime(NOW);
  onTestFinished(() => void vi.useRealTimers());
  const disagreements = cases.flatMap(([text, given], index) =>
    byOdk(text, given) === ours[index] ? [] : `${text} is ${ours[index]} for ${JSON.stringify(given)}`,
  );
  expect(disagreements.sort((a, b) => a.length - b.length).slice(0, 10)).toEqual([]);
  // Neither answer is so rare that a constant would nearly pass.
  for (const answer of [true, false]) expect(ours.filter((each) => each === answer).length).toBeGreaterThan(750);
});
