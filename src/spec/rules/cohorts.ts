import { Findings, nearest, type Path, quote, repeats } from '../findings.js';
import { isObject } from '../plain-json.js';
import { NEVER } from '../schema.js';
import { idFlaw } from '../text/ids.js';
import type { Cohort, Json, ScheduleRow } from '../types.js';
import { type Context, isGiven, type SpecDraft, validItems } from './context.js';

type Rows = NonNullable<NonNullable<NonNullable<SpecDraft['cohorts']>[number]>['schedule']>;

interface Link {
  index: number;
  previous: string;
  next: string;
  days: number | undefined;
}

/** More days than this between two interviews are likelier a slip than a plan. */
const LONG_WAIT = 365;

/** Rows that are pasted from a cohort file have `previous` and `next`. This gives them the names of HQ's table. */
export function expandShortNames(given: Json, findings: Findings): void {
  const itemsOf = (value: Json, key: string): Json[] =>
    isObject(value) && Array.isArray(value[key]) ? value[key] : [];
  for (const [cohort, each] of itemsOf(given, 'cohorts').entries()) {
    for (const [index, row] of itemsOf(each, 'schedule').entries()) {
      for (const short of ['previous', 'next']) {
        if (!isObject(row) || row[short] === undefined) continue;
        const long = `${short}_interview`;
        const path = ['cohorts', cohort, 'schedule', index, short];
        if (long in row) findings.refuse(path, `The row has both "${short}" and "${long}".`, 'Remove one.');
        else row[long] = row[short];
        delete row[short];
      }
    }
  }
}

export function checkCohorts(context: Context): void {
  const { draft, findings } = context;
  const ids = (draft.cohorts ?? []).map((cohort) => cohort?.id);
  for (const { index, first } of repeats(ids.map((id) => id?.toUpperCase()))) {
    const detail = `The cohort ${quote(ids[index])} repeats ${quote(ids[first])}.`;
    findings.refuse(['cohorts', index, 'id'], detail, 'Give each cohort one schedule, and spell its id one way.');
  }
  for (const [index, cohort] of validItems(draft.cohorts)) {
    const path = ['cohorts', index, 'schedule'];
    const [rows, subject] = [cohort.schedule ?? [], subjectOf(cohort.id ?? '?')];
    const links = linksOf(context, rows, path);
    // The absence of a faulty row would show as a gap.
    const chain = links.length === rows.length ? chainOf(links, subject, path, findings) : undefined;
    if (links.length < rows.length) {
      refuseRepeats(links, subject, path, findings);
      if (!isInRowOrder(rows))
        findings.warn(path, `${subject} could not be checked for gaps, as a row has a mistake.`, 'Mend that row.');
    }
    for (const link of followedIn(links, rows)) checkDays(context, path, link);
    if (chain) cohort.schedule = chain.map(rowOf);
  }
}

/** What keeps HQ from following a schedule that it holds, whose rows may have been typed by hand. */
export function flawsOf({ id, schedule }: Cohort): string[] {
  const links = schedule
    .map((row, index) => ({
      index,
      previous: row.previous_interview,
      next: row.next_interview,
      days: row.frequency_days,
    }))
    .filter(({ next }) => next !== '');
  const findings = new Findings();
  chainOf(links, subjectOf(id), [], findings, (exactly) => exactly);
  const stalled = links.filter(({ next, days }) => !(days >= 0) && links.some(({ previous }) => previous === next));
  return [
    ...findings.mistakes.map(({ detail }) => detail),
    ...stalled.map(({ next }) => `${subjectOf(id)} has no number of days after ${quote(next)}.`),
  ];
}

/** A warning, if a cohort's new schedule lacks interviews that its old one has. */
export function lossOf(old: Cohort | undefined, { id, schedule }: Cohort): string | undefined {
  const kept = new Set(['', ...schedule.map((row) => row.next_interview.toUpperCase())]);
  const lost = new Set(old?.schedule.map((row) => row.next_interview).filter((each) => !kept.has(each.toUpperCase())));
  if (lost.size === 0 || schedule.length === 0) return undefined;
  return (
    `The cohort ${quote(id)} loses ${[...lost].map((each) => quote(each)).join(', ')}. HQ starts only what the new schedule has, ` +
    'and a participant whose latest interview is no longer in it gets no next one.'
  );
}

function subjectOf(cohort: string): string {
  return `The schedule of ${quote(cohort)}`;
}

function isInRowOrder(rows: Rows): boolean {
  return rows.every((row, index) => !row?.previous_interview || (index === 0 && row.previous_interview === '--'));
}

/** The links that another interview follows, which can be told even of a broken chain. */
function followedIn(links: Link[], rows: Rows): Link[] {
  if (isInRowOrder(rows)) return links.filter(({ index }) => index < rows.length - 1);
  const previouses = new Set(links.map(({ previous }) => previous.toUpperCase()));
  return links.filter(({ next }) => previouses.delete(next.toUpperCase()));
}

/** One for each row that is not faulty. */
function linksOf({ interviews, interviewsKnown, findings }: Context, rows: Rows, path: Path): Link[] {
  const spelt = (id = ''): string => (id === '--' ? '' : (interviews.get(id.toUpperCase()) ?? id));
  const inRowOrder = isInRowOrder(rows);
  /** Or the mistake would be that an id differs from one that looks the same. */
  const isUnclean = (id: string | undefined, index: number, field: string): boolean => {
    const flaw = interviewsKnown && id && !interviews.has(id.toUpperCase()) ? idFlaw(id.slice(0, 200)) : undefined;
    if (flaw?.certain) findings.refuse([...path, index, field], `The id ${quote(id)} ${flaw.detail}.`, flaw.remedy);
    return flaw?.certain === true;
  };
  return validItems(rows).flatMap(([index, { previous_interview, next_interview: next, frequency_days: days }]) => {
    if (next === undefined) return [];
    if (isUnclean(previous_interview, index, 'previous_interview') || isUnclean(next, index, 'next_interview'))
      return [];
    if (interviewsKnown && !interviews.has(next.toUpperCase())) {
      findings.refuse([...path, index, 'next_interview'], `The interview ${quote(next)} is not defined.`, () => {
        const near = nearest(next, [...interviews.values()]);
        return near ? `Did you mean ${quote(near)}? If not, define its questions.` : 'Define its questions.';
      });
    }
    const previous = spelt(inRowOrder ? rows[index - 1]?.next_interview : previous_interview);
    return [{ index, previous, next: spelt(next), days }];
  });
}

function folded(id: string): string {
  return id.toUpperCase();
}

/** Gives whether any interview is repeated. */
function refuseRepeats(links: Link[], subject: string, path: Path, findings: Findings): boolean {
  const repeated = repeats(links.map(({ next }) => folded(next))).map(({ index }) => links[index] as Link);
  for (const { index, next } of repeated) {
    const detail = `${subject} has a loop or a repeated row: it reaches ${quote(next)} twice.`;
    findings.refuse([...path, index, 'next_interview'], detail, 'Schedule each interview once in a cohort.');
  }
  return repeated.length > 0;
}

/** The links in chain order, or undefined if they are not one chain. Ids that `fold` makes equal are the same. */
function chainOf(links: Link[], subject: string, path: Path, findings: Findings, fold = folded): Link[] | undefined {
  let whole = !refuseRepeats(links, subject, path, findings);
  const refuse = (link: Link | undefined, field: string, detail: string, remedy: string): void => {
    whole = false;
    findings.refuse([...path, link?.index ?? 0, field], `${subject} ${detail}.`, remedy);
  };
  const nexts = links.map((link) => fold(link.next));
  const previouses = links.map((link) => fold(link.previous));
  for (const { index, first } of repeats(previouses)) {
    if (nexts[index] === nexts[first]) continue;
    const place = previouses[index] === '' ? 'come first' : `follow ${quote(links[index]?.previous)}`;
    const detail = `has a fork: both ${quote(links[first]?.next)} and ${quote(links[index]?.next)} ${place}`;
    refuse(links[index], 'previous_interview', detail, 'Let each row follow a different interview.');
  }
  const reached = new Set(['', ...nexts]);
  for (const link of links.filter(({ previous }) => !reached.has(fold(previous)))) {
    const detail = `has a gap: ${quote(link.next)} follows ${quote(link.previous)}, which no row leads to`;
    refuse(
      link,
      'previous_interview',
      detail,
      'Add the missing row. In the first row, leave previous_interview empty.',
    );
  }
  if (!whole) return undefined;

  const after = new Map(links.map((link) => [fold(link.previous), link]));
  const chain = new Set<Link>();
  for (let link = after.get(''); link && !chain.has(link); link = after.get(fold(link.next))) chain.add(link);
  const stray = links.find((link) => !chain.has(link));
  if (!stray) return [...chain];
  const detail = `has a loop: ${quote(stray.next)} leads back to itself`;
  refuse(stray, 'previous_interview', detail, 'Make one chain, whose first row has an empty previous_interview.');
  return undefined;
}

function checkDays({ given, findings }: Context, schedule: (string | number)[], { index, next, days }: Link): void {
  const path = [...schedule, index, 'frequency_days'];
  const comes = `The interview after ${quote(next)} comes`;
  if (!isGiven(given, ...path)) {
    const detail = `"frequency_days" is missing, though another interview follows ${quote(next)}.`;
    findings.refuse(path, detail, 'Give the days until the next interview. Only the last row may leave it out.');
  } else if (days === NEVER) {
    findings.warn(path, `${comes} ${NEVER} days later.`, `${NEVER} marks the last row. Give the real number of days.`);
  } else if (days === 0) {
    const remedy = 'A new interview replaces one that is open, which then earns no pay. Give time to finish it.';
    findings.warn(path, `${comes} on the same day.`, remedy);
  } else if (days !== undefined && days > LONG_WAIT) {
    findings.warn(path, `${comes} ${days} days later, which is more than a year.`, 'Check the number of days.');
  }
}

function rowOf({ previous, next, days = NEVER }: Link): ScheduleRow {
  return { previous_interview: previous, next_interview: next, frequency_days: days };
}
