// XLSForm's expressions, as trees. The interview's Python evaluates a tree, so an expression never runs as code.
import { NAME } from './conduct-schema.js';
import { quote, suggest } from './findings.js';
import { LIMITS } from './limits.js';
import { portablePattern } from './pattern.js';

/** A literal, or an operator or function with its operands. `['ref', name]` is an answer, and `['.']` the one given. */
export type Expression = string | number | [string, ...Expression[]];

export class ExpressionError extends Error {
  constructor(
    message: string,
    readonly remedy: string,
  ) {
    super(message);
  }
}

/** How many operands each takes. */
const FUNCTIONS = new Map(
  Object.entries({
    not: 1,
    selected: 2,
    'count-selected': 1,
    'string-length': 1,
    regex: 2,
    today: 0,
    true: 0,
    false: 0,
  }),
);
/** From the loosest to the tightest. */
const LEVELS = [['or'], ['and'], ['=', '!='], ['<', '<=', '>', '>='], ['+', '-'], ['*', 'div', 'mod']];
const TOKEN =
  /\$\{[^{}]*\}|'[^']*'|"[^"]*"|\d{4}-\d\d-\d\d|\d+(?:\.\d*)?|\.\d+|[a-z]+(?:-[a-z]+)*|[!<>=]=|&&|\|\||<>|\S/gi;
export const ISO_DATE = /^\d{4}-\d\d-\d\d$/;
const REFERENCE = new RegExp(String.raw`^\$\{\s*(${NAME.source})\s*\}$`, 'u');
const SPELLINGS: Record<string, string> = {
  '==': '=',
  '<>': '!=',
  '≠': '!=',
  '≤': '<=',
  '≥': '>=',
  '&&': 'and',
  '||': 'or',
  '/': 'div',
  '%': 'mod',
  '!': 'not()',
  AND: 'and',
  OR: 'or',
};

/** Throws an `ExpressionError` for one that cannot be read. */
export function parseExpression(text: string): Expression {
  const tokens = [...(text.match(TOKEN) ?? [])];
  const expect = (wanted: string | undefined): void => {
    const token = tokens.shift();
    if (token !== wanted) throw unexpected(token, wanted ? `"${wanted}"` : 'an operator, such as = or and');
  };

  function binary(level: number, depth: number): Expression {
    const operators = LEVELS[level];
    if (!operators) return operand(depth);
    let left = binary(level + 1, depth);
    for (let nested = depth; operators.includes(tokens[0] ?? ''); ) {
      left = [tokens.shift() as string, left, binary(level + 1, ++nested)];
    }
    return left;
  }

  function operand(depth: number): Expression {
    if (depth > LIMITS.expressionDepth) throw new ExpressionError('it has too many parts', 'Make it simpler.');
    const token = tokens.shift() ?? '';
    if (token === '-') return ['-', 0, operand(depth + 1)];
    if (token === '.') return ['.'];
    if (ISO_DATE.test(token))
      throw new ExpressionError(`${token} would be read as a subtraction`, `Put it in quotes, as in '${token}'.`);
    if (/^\.?\d/.test(token) && Number.isFinite(Number(token))) return Number(token);
    if (/^['"]./s.test(token)) return token.slice(1, -1);
    const name = REFERENCE.exec(token)?.[1];
    if (name) return ['ref', name];
    if (token === '(') {
      const inner = binary(0, depth + 1);
      expect(')');
      return inner;
    }
    if (/^[a-z]/i.test(token) && tokens[0] === '(') return call(token, depth + 1);
    throw unexpected(token, 'a value');
  }

  function call(name: string, depth: number): Expression {
    const count = FUNCTIONS.get(name);
    if (count === undefined)
      throw new ExpressionError(`a chat has no function ${name}()`, suggest(name, [...FUNCTIONS.keys()]));
    expect('(');
    const operands: Expression[] = [];
    while (tokens.length > 0 && tokens[0] !== ')') {
      if (operands.length > 0) expect(',');
      operands.push(binary(0, depth));
    }
    expect(')');
    if (operands.length !== count) {
      const detail = `${name}() takes ${count} ${count === 1 ? 'value' : 'values'}, and has ${operands.length}`;
      throw new ExpressionError(detail, 'Count the values between its brackets.');
    }
    return name === 'regex' ? [name, operands[0] ?? '', patternOf(operands[1])] : [name, ...operands];
  }

  const tree = binary(0, 0);
  expect(undefined);
  return tree;
}

/** The tree itself, and every operator and function in it. */
export function partsOf(tree: Expression): [string, ...Expression[]][] {
  return Array.isArray(tree) ? [tree, ...tree.slice(1).flatMap(partsOf)] : [];
}

function patternOf(operand: Expression | undefined): string {
  if (typeof operand !== 'string') throw new ExpressionError('the pattern of regex() is not text', 'Put it in quotes.');
  const { pattern, fault } = portablePattern(operand);
  if (fault) throw new ExpressionError(`the pattern ${quote(operand)} ${fault.detail}`, fault.remedy);
  return pattern;
}

function unexpected(token: string | undefined, wanted: string): ExpressionError {
  if (!token) return new ExpressionError(`it ends where ${wanted} should follow`, 'Finish it.');
  const detail = `${quote(token)} stands where ${wanted} should`;
  if (Object.hasOwn(SPELLINGS, token)) return new ExpressionError(detail, `XLSForm writes it as ${SPELLINGS[token]}.`);
  if (/^['"‘’“”]$/.test(token))
    return new ExpressionError(detail, "Put text between two straight quotes, as in 'yes'.");
  return new ExpressionError(detail, `Write an answer as \${name}, text in quotes, and a function with its brackets.`);
}
