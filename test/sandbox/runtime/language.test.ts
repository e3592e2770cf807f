// `npm run test:restricted` runs these under the real RestrictedPython, which shows that the sandbox's own checks agree with it.
import { expect, test } from 'vitest';
import { runPipeline } from '../../../src/sandbox/runtime/index.js';
import { chain, node, runLines } from './support.js';

const real = Boolean(process.env.BOTWRIGHT_TEST_RESTRICTED_PYTHON);

// The code, what the sandbox says, and what RestrictedPython says.
test.each([
  ['n = 1; n += 1', 'such as +=', '_inplacevar_'],
  ['d = {"n": 1}; d["n"] += 1', 'such as +=', 'Augmented assignment'],
  ['_n = 1', 'the name "_n"', 'invalid variable name'],
  ['input.__class__', 'the name "__class__"', 'invalid attribute name'],
  ['"{}".format(1)', 'str.format', 'not safe'],
  ['max(*[1, 2])', '* or **', '_apply_'],
  ['dict(**{})', '* or **', '_apply_'],
  ['n: int = 1', 'annotated', 'AnnAssign'],
  ['n = 1\n    def f():\n        nonlocal n', 'nonlocal', 'Nonlocal'],
  ['match input:\n        case "a": pass', 'match', 'Match'],
  ['class A: pass', 'a class', 'NameError'],
  ['range(1000)', 'fewer than 1000', 'range()'],
  ['list("ab")', 'TypeError', 'TypeError'],
  ['isinstance([], list)', 'TypeError', 'TypeError'],
  ['import os', "Importing 'os'", "Importing 'os'"],
  ['import js', "Importing 'js'", "Importing 'js'"],
  ['datetime.datetime.strptime("1", "%d")', '_strptime', '_strptime'],
  ['eval("1")', 'NameError', 'Eval calls'],
  ...['open', 'type', 'map', 'filter', 'reversed', 'next', 'getattr', 'hasattr', 'format'].map((name) => [
    name,
    'NameError',
    'NameError',
  ]),
])('refuses %j', async (line, ours, theirs) => {
  expect(await runLines([line])).toMatchObject({ ok: false, error: expect.stringContaining(real ? theirs : ours) });
});

test.each([
  ['f"{input!r:>5}"', " 'hi'"],
  ['[a + b for a, b in zip([1], [2])]', '[3]'],
  ['int("٣") + math.floor(1.5) + len(range(999))', '1003'],
  ['re.sub("h", "H", json.loads(json.dumps(input)))', 'Hi'],
  ['sorted(set([2, 1]), key=lambda n: -n)', '[2, 1]'],
  ['datetime.date.fromisoformat("2026-05-22").strftime("%d %B")', '22 May'],
  ['print(input)', 'None'],
  ['kwargs', "{'node_inputs': ['hi']}"],
])('allows %j', async (expression, reply) => {
  expect(await runLines([`return ${expression}`])).toMatchObject({ reply });
});

test('hides what the top level defines from main', async () => {
  const hidden = node('only', 'CodeNode', { code: 'N = 1\ndef main(input, **kwargs):\n    return N' });
  expect(await runPipeline(chain(hidden), { input: '' })).toMatchObject({
    error: expect.stringContaining('NameError'),
  });
});
