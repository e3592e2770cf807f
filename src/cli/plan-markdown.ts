// A plan as a comment on a pull request. All text from a spec or a server is in code, where it cannot be markup or a mention.
import type { BotPlan } from '../app/plan.js';
import type { Change } from '../job.js';
import type { Problem } from '../problem.js';
import { count } from '../spec/text/phrases.js';
import { problemText } from './output.js';
import { headlineOf, overwrittenBy, planSummary, shownChanges, stops } from './plan-report.js';

const TITLE = '## Botwright plan';
/** GitHub refuses a comment of more than 65,536 characters. */
const MAX_LENGTH = 60_000;
/** Tried in turn, until the plan fits: the most characters of one block of code, and changes of one bot. */
const DETAIL = [
  { characters: 20_000, changes: 1000 },
  { characters: 2000, changes: 100 },
  { characters: 400, changes: 10 },
  { characters: 200, changes: 0 },
];
type Detail = (typeof DETAIL)[number];

const SHORTENED = '**This plan is shortened to fit a comment.** `botwright plan` shows all of it.';
const VERBS: Record<Change['action'], string> = { create: 'Create', update: 'Change', remove: '**Remove**' };

export function planMarkdown(bots: BotPlan[]): string {
  const stopped = bots.filter(stops);
  const rest = bots.filter((bot) => !stops(bot));
  const isQuiet = ({ changes, notes, drift, error }: BotPlan): boolean =>
    !error && changes.length + notes.length + drift.length === 0;
  const quiet = rest.filter(isQuiet);
  const head = [
    TITLE,
    planSummary(bots),
    ...(stopped.length > 0 ? [`**Apply would stop for ${count(stopped.length, 'bot')}.**`] : []),
    ...(quiet.length > 0
      ? [
          `Nothing to change: ${quiet.length > 20 ? count(quiet.length, 'bot') : quiet.map(({ key }) => code(key)).join(', ')}.`,
        ]
      : []),
  ];
  const sections = (detail: Detail): string[] =>
    [...stopped, ...rest.filter((bot) => !isQuiet(bot))].map((bot) => sectionOf(bot, detail));
  let parts: string[] = [];
  for (const detail of DETAIL) {
    parts = [...head, ...(detail === DETAIL[0] ? [] : [SHORTENED]), ...sections(detail)];
    if (parts.join('\n\n').length <= MAX_LENGTH) break;
  }
  let room = MAX_LENGTH;
  return parts
    .filter(({ length }) => {
      room -= length + 2;
      return room >= -2;
    })
    .join('\n\n');
}

/** For an error that left no plan, such as a mistake in a spec. */
export function problemMarkdown(problem: Problem): string {
  return [TITLE, '**No plan could be made.**', block(problemText(problem), 'text', MAX_LENGTH / 4)].join('\n\n');
}

function sectionOf(bot: BotPlan, { characters, changes: most }: Detail): string {
  const { key, url, notes, error } = bot;
  const changes = shownChanges(bot);
  const told = (lead: string, text: string): string => `${lead}\n\n${block(text, 'text', characters)}`;
  return [
    `### ${code(key)}: ${headlineOf(bot)}`,
    ...(error
      ? [told(stops(bot) ? '**Apply would stop:**' : '**Apply would ask for a confirmation:**', problemText(error))]
      : []),
    ...overwrittenBy(bot).map(({ detail, diff = '' }) => told('**Drift, to be overwritten:**', `${detail}\n${diff}`)),
    ...changes.slice(0, most).map((change) => itemOf(change, characters)),
    ...(changes.length > most && most > 0 ? [`- and ${changes.length - most} more`] : []),
    ...(notes.length > 0 ? [told('Notes:', notes.join('\n'))] : []),
    ...(url ? [`[Open it in OCS](<${url}>)`] : []),
  ].join('\n\n');
}

function itemOf({ action, resource, name, diff }: Change, characters: number): string {
  const line = `- ${VERBS[action]} ${resource.replace('_', ' ')} ${code(name)}`;
  const hunks = diff?.replace(/^--- .*\n\+\+\+ .*\n?/, '');
  return hunks ? `${line}\n\n${block(hunks, 'diff', characters).replace(/(^|\n)/g, '$1  ')}` : line;
}

function code(text: string): string {
  const ticks = '`'.repeat(longestTicks(text) + 1);
  const line = text.replace(/\s+/g, ' ');
  return ticks.length > 1 ? `${ticks} ${line} ${ticks}` : ticks + line + ticks;
}

function block(text: string, language: string, most: number): string {
  const whole = text.trimEnd();
  const shown = whole.length > most ? `${whole.slice(0, most)}\n… ${whole.length - most} more characters` : whole;
  const fence = '`'.repeat(Math.max(3, longestTicks(shown) + 1));
  return `${fence}${language}\n${shown}\n${fence}`;
}

function longestTicks(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, { length }) => Math.max(longest, length), 0);
}
