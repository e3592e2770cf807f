import { quote, repeats } from '../findings.js';
import { jsonBytes, LIMITS, megabytes } from '../limits.js';
import { isCoded, usesCode } from '../questions.js';
import { type Context, validItems } from './context.js';

/** The router's first keyword, and HQ's mark for "no previous interview". */
const RESERVED_IDS = ['__FALLBACK__', '--'];

/** What a node costs besides the spec's text: our own prompt, its params and its edges. */
const NODE_BYTES = 2500;
/** Likewise for the nodes that conduct, in each language, and for each question that they ask. */
const [CONDUCT_BYTES, QUESTION_BYTES] = [40_000, 400];

export function checkInterviews(context: Context): void {
  const { draft, findings } = context;
  const ids = (draft.interviews ?? []).map((interview) => interview?.id);
  for (const [index, id] of validItems(ids)) {
    if (RESERVED_IDS.includes(id.toUpperCase())) {
      findings.refuse(['interviews', index, 'id'], `The id ${quote(id)} is reserved.`, 'Choose another id.');
    }
  }
  for (const { index, first } of repeats(ids.map((id) => id?.toUpperCase()))) {
    findings.refuse(
      ['interviews', index, 'id'],
      `The id ${quote(ids[index])} repeats ${quote(ids[first])}, the id of interview ${first + 1}.`,
      'Give each interview its own id. The router ignores case.',
    );
  }
  for (const [index, { background }] of validItems(draft.interviews)) checkBackground(context, index, background);
  checkGraphSize(context);
}

function checkBackground({ findings }: Context, index: number, background: unknown): void {
  const refuse = (detail: string, remedy: string): void =>
    findings.refuse(['interviews', index, 'background'], detail, remedy);
  if (background === undefined) return;
  if (typeof background !== 'string') refuse('Only a spec file can name a file here.', 'Put the text itself here.');
  else if (!/[^\s\p{Cc}]/u.test(background)) refuse('The background is empty.', 'Write some text, or remove it.');
  else if (background.length > LIMITS.backgroundCharacters) {
    const detail = `The background has ${background.length} characters, and the limit is ${LIMITS.backgroundCharacters}.`;
    refuse(detail, 'Shorten it. The model is sent all of it with every message.');
  }
}

/** Braces are doubled in a prompt. */
function promptBytes(value: unknown): number {
  return jsonBytes(value) + (JSON.stringify(value ?? '').match(/[{}]/g)?.length ?? 0);
}

function checkGraphSize({ draft, findings }: Context): void {
  const shared = promptBytes(draft.instructions) + promptBytes(draft.completion?.fields) + NODE_BYTES;
  const own = usesCode(draft) ? CONDUCT_BYTES * (draft.languages?.length ?? 1) + 3 * jsonBytes(draft.messages) : 0;
  const others = jsonBytes(draft.nodes) + 2 * jsonBytes([draft.fallback_message, draft.consent]) + own;
  const bytes = (draft.interviews ?? []).reduce(
    (sum, interview = {}) =>
      sum +
      shared +
      2 * promptBytes({ ...interview, background: undefined }) +
      (isCoded(draft, interview) ? QUESTION_BYTES * (interview.questions?.length ?? 0) : 0),
    others,
  );
  if (bytes <= LIMITS.graphBytes) return;
  findings.refuse(
    ['interviews'],
    `The Pipeline would take about ${megabytes(bytes)}, and OCS saves ${megabytes(LIMITS.graphBytes)} at most.`,
    'Shorten the shared instructions, which every interview repeats, or split the interviews among several bots.',
  );
}
