import { type Path, quote } from '../findings.js';
import { isCoded, usesCode } from '../questions.js';
import { type Context, validItems } from './context.js';

const NAME = String.raw`[\p{L}_][\p{L}\p{N}_-]*`;
/** As OCS's prompts and HQ's messages write them, as Jinja does, and as RapidPro does. */
const TEMPLATED = String.raw`(?<![$\{])\{${NAME}(?:\.${NAME})+\}|\{\{ *${NAME}[^{}]{0,60}\}\}|(?<![\p{L}\p{N}._])@(?:contact|fields|results|globals)\.${NAME}`;
const BARE = String.raw`(?<![$\{])\{${NAME}\}`;
const XLSFORM = String.raw`\$\{[^{}]{1,60}\}`;

/** Instructions may well show a model a pattern such as {name}. */
const IN_INSTRUCTIONS = new RegExp(TEMPLATED, 'u');
/** Where code conducts, `checkWording` judges XLSForm's. */
const IN_CODED = new RegExp(`${TEMPLATED}|${BARE}`, 'u');
const IN_OTHERS = new RegExp(`${TEMPLATED}|${BARE}|${XLSFORM}`, 'u');
/** A question's fields that nobody reads, and where a regular expression may have braces. */
const EXPRESSIONS = ['relevant', 'constraint'];

/** Other tools' placeholders, in text that the bot passes on as written. */
export function checkPlaceholders({ draft, findings }: Context): void {
  const check = (value: unknown, pattern: RegExp, ...path: Path): void => {
    if (typeof value === 'object' && value !== null) {
      for (const [key, inner] of Object.entries(value))
        if (!EXPRESSIONS.includes(key)) check(inner, pattern, ...path, key);
    }
    const found = typeof value === 'string' && pattern.exec(value)?.[0];
    if (!found) return;
    const reader = pattern === IN_INSTRUCTIONS ? 'The model' : 'Participants';
    findings.warn(
      path,
      `Nothing fills in ${quote(found)}. ${reader} would get it as it is written.`,
      `Write the text without it. Only a question that code asks can show a value: an earlier answer, as \${name}.`,
    );
  };
  const outside = usesCode(draft) ? IN_CODED : IN_OTHERS;
  for (const field of ['fallback_message', 'consent', 'messages'] as const) check(draft[field], outside, field);
  check(draft.reminder?.message, outside, 'reminder', 'message');
  check(draft.instructions, IN_INSTRUCTIONS, 'instructions');
  for (const [index, interview] of validItems(draft.interviews)) {
    const path = ['interviews', index];
    check(interview.instructions, IN_INSTRUCTIONS, ...path, 'instructions');
    check(interview.questions, isCoded(draft, interview) ? IN_CODED : IN_OTHERS, ...path, 'questions');
  }
}
