import { payWords } from '../app/pay-words.js';
import { type BotResults, COUNTED, type DueList, type InterviewResult, type ListedResults } from '../app/results.js';
import { moneyText, needsLook, PAYMENT_STATUSES, totalsText } from '../interview/payment.js';
import type { Reports } from '../job.js';
import { count, listOf, minuteOf } from '../spec/text/phrases.js';
import { indent } from './output.js';
import { aligned, columns, widen } from './terminal/columns.js';

const OF_CODE = ['declined', 'withdrew'];
const PLURALS = { completion: 'completions', expiry: 'expiries', reminder: 'reminders' };

const HEADINGS = [
  'PARTICIPANT',
  'COHORT',
  'INTERVIEW',
  'OUTCOME',
  'PAY',
  'REPORTED',
  'CONNECT',
  'STARTED (UTC)',
  'ANSWERED',
  'STOPPED AT',
];

export function resultsText(results: BotResults, explainAll: boolean): string {
  return [...resultsLines(results, explainAll)].join('').trimEnd();
}

/** Every interview, and then what needs attention and the counts, where they are still on the screen. */
export function* resultsLines(results: BotResults | ListedResults, explainAll: boolean): Generator<string> {
  const { key, counts, drop_off, interviews } = results;
  yield `${key}: ${interviews.length === 0 ? 'no interviews' : count(interviews.length, 'interview')}\n`;
  if (interviews.length === 0) return;
  const part = (text: string): string => `\n${indent(text)}\n`;
  if (explainAll) {
    let done = 0;
    for (const each of interviews) yield part(explanation(each)).slice(done++ === 0 ? 1 : 0);
    return;
  }

  const [widths, payments] = [HEADINGS.map(({ length }) => length), new Map<string, number>()];
  const isExplained = (each: InterviewResult): boolean => isUnsettled(each) || needsLook(each);
  let [isCoded, hasExplained] = [false, false];
  for (const each of interviews) {
    widen(widths, cellsOf(each));
    if (each.payment) payments.set(each.payment.status, (payments.get(each.payment.status) ?? 0) + 1);
    // Only code can end an interview so, or tell how far it came.
    isCoded ||= each.answered !== null;
    hasExplained ||= isExplained(each);
  }
  const hidden = [...(payments.size > 0 ? [] : ['CONNECT']), ...(isCoded ? [] : ['ANSWERED', 'STOPPED AT'])];
  const isShown = HEADINGS.map((name) => !hidden.includes(name));
  const shown = <T>(cells: T[]): T[] => cells.filter((_, column) => isShown[column]);
  const line = (cells: string[]): string => `  ${aligned(shown(widths), shown(cells))}\n`;
  yield line(HEADINGS);
  for (const each of interviews) yield line(cellsOf(each));
  if (hasExplained) for (const each of interviews) if (isExplained(each)) yield part(explanation(each));

  if (drop_off.length > 0) yield part(dropOffText(drop_off));
  const counted = COUNTED.filter((name) => isCoded || !OF_CODE.includes(name) || counts.some((each) => each[name] > 0));
  const totals = counts.map((each) => [
    id(each.cohort_id),
    id(each.interview_id),
    ...counted.map((name) => String(each[name])),
  ]);
  yield part(
    columns([
      ['COHORT', 'INTERVIEW', ...counted.map((name) => (name === 'owed' ? 'NOT IN HQ' : name.toUpperCase()))],
      ...totals,
    ]),
  );
  if (payments.size > 0) yield part(paymentsText(payments));
}

function cellsOf(each: InterviewResult): string[] {
  return [
    ...idsOf(each),
    each.outcome,
    payWords(each),
    each.reported === null ? 'unconfirmed' : each.reported ? 'yes' : owedText(each),
    each.payment?.status ?? '',
    minuteOf(each.started_at),
    String(each.answered ?? ''),
    id(each.stopped_at ?? ''),
  ];
}

function isUnsettled({ owed, outcome, review, completions }: InterviewResult): boolean {
  return owed !== null || (outcome === 'unknown' && !review) || completions > 1;
}

function owedText({ owed, held, uncertain }: InterviewResult): string {
  if (held) return 'HELD';
  if (uncertain) return 'UNCERTAIN';
  return owed ? 'NOT YET' : 'no';
}

function dropOffText(rows: BotResults['drop_off']): string {
  const cells = rows.map(({ interview_id, question, reached, stopped, open }) => [
    id(interview_id),
    id(question ?? '(before the first)'),
    ...[reached, stopped, open].map(String),
  ]);
  return columns([['INTERVIEW', 'QUESTION', 'REACHED', 'STOPPED HERE', 'OPEN HERE'], ...cells]);
}

export function dueText({ key, due, held, warnings = [] }: DueList): string {
  const rows = due.map((each) => [each.send, ...idsOf(each), each.session_url]);
  const parts = [
    ...(due.length > 0 ? [columns([['SEND', 'PARTICIPANT', 'COHORT', 'INTERVIEW', 'SESSION'], ...rows])] : []),
    ...(held.length > 0
      ? ['Not sent now. Each is held, was refused, fell due before --since, or may still be sent by the bot itself:']
      : []),
    ...held.map(explanation),
    ...warnings.map((warning) => `Warning: ${warning}`),
  ];
  const sent = (kind: keyof typeof PLURALS): number => due.filter(({ send }) => send === kind).length;
  const summary = kindsText(sent('completion'), sent('expiry'), sent('reminder'));
  return [`${key}: ${summary || 'nothing'} to send`, ...parts.map((part) => indent(part))].join('\n');
}

export function reportsText(reports: Reports): string {
  const { completions, expiries, reminders, owed, refused, unknown, overdue, uncertain, held, received } = reports;
  const left = [
    received && `${received} marked as received`,
    owed &&
      `${count(owed, 'has', 'have')} not reached HQ${uncertain ? `, though HQ may already have ${uncertain}` : ''}`,
    held && `${held} held for a person`,
    refused && `${refused} refused by HQ`,
    unknown && `${unknown} unknown`,
    overdue && `${overdue} not sent from before --since`,
  ];
  return [`sent ${kindsText(completions, expiries, reminders) || 'nothing'}`, ...left.filter(Boolean)].join('; ');
}

function kindsText(...numbers: [completions: number, expiries: number, reminders: number]): string {
  const some = Object.entries(PLURALS).flatMap(([one, many], index) => {
    const number = numbers[index];
    return number ? count(number, one, many) : [];
  });
  return listOf(some);
}

export function explanation(interview: InterviewResult): string {
  const [participant, cohort, name] = idsOf(interview);
  const reason = interview.review ? [`Reason: ${interview.review.reason.replace(/\s+/g, ' ')}`] : [];
  const lines = [interview.detail, ...reason, ...paymentLines(interview), interview.session_url].join('\n');
  return `${participant}, ${name} of cohort ${cohort}: ${interview.outcome} (${payWords(interview)})\n${indent(lines)}`;
}

function paymentLines({ payment, payment_detail: detail }: InterviewResult): string[] {
  if (!payment || !detail) return [];
  const amount = payment.amount ? `, ${moneyText(payment.amount, payment.currency)}` : '';
  const lines = [detail.reason, totalsText(payment, detail), detail.remedy && `What to do: ${detail.remedy}`];
  return [`Payment: ${payment.status}${amount}`, ...lines.flatMap((line) => (line ? indent(line) : []))];
}

function paymentsText(payments: Map<string, number>): string {
  const counts = PAYMENT_STATUSES.flatMap((status) =>
    payments.has(status) ? `${payments.get(status)} ${status}` : [],
  );
  return `In Connect: ${counts.join(', ')}. What has accrued may not have been paid out.`;
}

function idsOf({ participant_id, cohort_id, interview_id }: InterviewResult): string[] {
  return [participant_id, cohort_id, interview_id].map(id);
}

/** An id is whatever HQ sent, and must not start a line of its own. */
function id(value: string | null): string {
  return value?.replace(/\s/g, ' ') ?? '?';
}
