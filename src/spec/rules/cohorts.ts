import { type Findings, nearest, type Path, quote, repeats } from '../findings.js';
import { isObject } from '../plain-json.js';
import { NEVER } from '../schema.js';
import { idFlaw } from '../text/ids.js';
import type { Json, ScheduleRow } from '../types.js';
import { type Context, isGiven, type SpecDraft, validItems } from './context.js';

type Rows = NonNullable<NonNullable<NonNullable<SpecDraft['cohorts']>[number]>['schedule']>;

interface Link {
  index: number;
  previous: string;
  next: string;
  days: number | undefined;
}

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
    const links = linksOf(context, cohort.schedule ?? [], path);
    const chain = links && chainOf(links, `The schedule of ${quote(cohort.id ?? '?')}`, path, findings);
    if (chain) cohort.schedule = chain.map((link) => rowOf(context, index, link, link === chain.at(-1)));
  }
}

/** Undefined if a row is faulty, since its absence would show as a gap. */
function linksOf({ interviews, interviewsKnown, findings }: Context, rows: Rows, path: Path): Link[] | undefined {
  const spelt = (id = ''): string => (id === '--' ? '' : (interviews.get(id.toUpperCase()) ?? id));
  const inRowOrder = rows.every(
    (row, index) => !(index === 0 ? spelt(row?.previous_interview) : row?.previous_interview),
  );
  /** Or the mistake would be that an id differs from one that looks the same. */
  const isUnclean = (id: string | undefined, index: number, field: string): boolean => {
    const flaw = interviewsKnown && id && !interviews.has(id.toUpperCase()) ? idFlaw(id.slice(0, 200)) : undefined;
    if (flaw?.certain) findings.refuse([...path, index, field], `The id ${quote(id)} ${flaw.detail}.`, flaw.remedy);
    return flaw?.certain === true;
  };
  const links = validItems(rows).flatMap(
    ([index, { previous_interview, next_interview: next, frequency_days: days }]) => {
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
    },
  );
  return links.length === rows.length && rows.length > 0 ? links : undefined;
}

/** The links in chain order, or undefined if they are not one chain. */
function chainOf(links: Link[], subject: string, path: Path, findings: Findings): Link[] | undefined {
  let whole = true;
  const refuse = (link: Link | undefined, field: string, detail: string, remedy: string): void => {
    whole = false;
    findings.refuse([...path, link?.index ?? 0, field], `${subject} ${detail}.`, remedy);
  };
  const nexts = links.map((link) => link.next.toUpperCase());
  const previouses = links.map((link) => link.previous.toUpperCase());
  for (const { index } of repeats(nexts)) {
    const detail = `has a loop or a repeated row: it reaches ${quote(links[index]?.next)} twice`;
    refuse(links[index], 'next_interview', detail, 'Schedule each interview once in a cohort.');
  }
  for (const { index, first } of repeats(previouses)) {
    if (nexts[index] === nexts[first]) continue;
    const place = previouses[index] === '' ? 'come first' : `follow ${quote(links[index]?.previous)}`;
    const detail = `has a fork: both ${quote(links[first]?.next)} and ${quote(links[index]?.next)} ${place}`;
    refuse(links[index], 'previous_interview', detail, 'Let each row follow a different interview.');
  }
  const reached = new Set(['', ...nexts]);
  for (const link of links.filter(({ previous }) => !reached.has(previous.toUpperCase()))) {
    const detail = `has a gap: ${quote(link.next)} follows ${quote(link.previous)}, which no row leads to`;
    refuse(
      link,
      'previous_interview',
      detail,
      'Add the missing row. In the first row, leave previous_interview empty.',
    );
  }
  if (!whole) return undefined;

  const after = new Map(links.map((link) => [link.previous.toUpperCase(), link]));
  const chain = new Set<Link>();
  for (let link = after.get(''); link && !chain.has(link); link = after.get(link.next.toUpperCase())) chain.add(link);
  const stray = links.find((link) => !chain.has(link));
  if (!stray) return [...chain];
  const detail = `has a loop: ${quote(stray.next)} leads back to itself`;
  refuse(stray, 'previous_interview', detail, 'Make one chain, whose first row has an empty previous_interview.');
  return undefined;
}

function rowOf({ given, findings }: Context, cohort: number, link: Link, isLast: boolean): ScheduleRow {
  const path = ['cohorts', cohort, 'schedule', link.index, 'frequency_days'];
  if (!isLast && !isGiven(given, ...path)) {
    const detail = `"frequency_days" is missing, though another interview follows ${quote(link.next)}.`;
    findings.refuse(path, detail, 'Give the days until the next interview. Only the last row may leave it out.');
  }
  if (!isLast && link.days === NEVER) {
    const detail = `The interview after ${quote(link.next)} comes ${NEVER} days later.`;
    findings.warn(path, detail, `${NEVER} marks the last row. Give the real number of days.`);
  }
  return { previous_interview: link.previous, next_interview: link.next, frequency_days: link.days ?? NEVER };
}
