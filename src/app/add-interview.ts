// Adds the interview of an XLSForm to a cohort. It is done as a sheet of that one cohort, so a sheet's rules hold.

import { hashOf } from '../blueprint/marker.js';
import { sameRoute } from '../interview/data.js';
import { BotwrightError, type Mistake } from '../problem.js';
import { sheetFromRows } from '../sheet/index.js';
import { invalidInput, nearest, quote, refusal } from '../spec/findings.js';
import { usesCode } from '../spec/questions.js';
import type { Cohort, Interview, Spec } from '../spec/types.js';
import { type FormOptions, readForm } from '../xlsform/index.js';
import type { App } from './app.js';
import { noSuchBot } from './bots.js';
import { type CheckedSheet, checkSheet } from './onboard.js';
import { published, schedules } from './published.js';
import { cohortsWith } from './rewording.js';

/** The console stores it, so a later release may add only optional fields. */
export interface Addition {
  bot: string;
  cohort: string;
  /** After the cohort's last interview. Not needed for a new cohort, or for one that has this interview. */
  days?: number;
  interview: Interview;
}

export interface CheckedAddition extends Omit<CheckedSheet, 'options' | 'rewordings' | 'replacements'> {
  /** What a person must accept first. */
  consequences: string[];
}

/**
 * Why a bot cannot take a form, if it cannot. The first interview that code conducts changes how the whole bot
 * reports, and its spec would no longer apply, so that step is the spec's to take.
 */
export function whyNoForm({ settings }: App, spec: Spec): string | undefined {
  if (!usesCode(spec)) return 'A form is asked word for word, which needs "conducted_by: code" in the spec.';
  if (!spec.hq_domain) return 'Cohorts are kept in HQ, and the spec has no "hq_domain".';
  return settings.hq ? undefined : 'Cohorts are kept in HQ, and Botwright has no HQ account.';
}

/** The interview of a form, in the languages of this bot. */
export function interviewOf(
  spec: Spec,
  form: Uint8Array,
  options: FormOptions,
): { interview: Interview; warnings: Mistake[] } {
  const read = readForm(form, { ...options, key: spec.key }, spec);
  return { interview: read.spec.interviews[0] as Interview, warnings: read.warnings };
}

/** The bot's spec with the interview at the end of the cohort's schedule, as HQ has that now. */
export async function checkAddition(
  app: App,
  loaded: Spec[],
  addition: Addition,
  { brief = false } = {},
): Promise<CheckedAddition> {
  const spec = loaded.find(({ key }) => key === addition.bot);
  if (!spec) throw refusal(noSuchBot(addition.bot, loaded));
  const unfit = whyNoForm(app, spec);
  if (unfit) throw refusal({ detail: `A form cannot be added to this bot. ${unfit}`, remedy: 'Ask your engineer.' });
  const isIt = ({ id }: Interview): boolean => sameRoute(id, addition.interview.id);
  if (spec.interviews.some(isIt)) {
    const detail = `The spec of this bot defines the interview ${quote(addition.interview.id)}, so a form cannot replace it.`;
    throw refusal({ detail, remedy: 'Give this interview another id.' });
  }

  const [bot, inHq] = await Promise.all([published(app, spec), schedules(app, spec.hq_domain ?? '')]);
  const old = bot?.interviews.find(isIt);
  const interview = { ...addition.interview, id: old?.id ?? addition.interview.id };
  const cohorts = [...inHq, ...spec.cohorts];
  const cohort =
    cohorts.find(({ id }) => id === addition.cohort) ?? cohorts.find(({ id }) => sameRoute(id, addition.cohort));
  const sheet = sheetFromRows(rowsOf(cohort ?? { id: addition.cohort, schedule: [] }, interview.id, addition.days));
  const request = { sheet, specs: { bots: [spec] }, loaded, interviews: [interview], brief, preview: true };
  const { specs, warnings, kept, opportunities, replacements } = await checkSheet(app, request).catch(
    (error: unknown) => {
      const mistakes = error instanceof BotwrightError && error.code === 'invalid-input' && error.facts.mistakes;
      throw mistakes ? invalidInput('The form', mistakes.map(withoutPlace)) : error;
    },
  );
  // Those of the questions have been told, with their rows in the form.
  const own = warnings.filter((each) => !kept.includes(each) && each.column !== 'questions' && each.column !== 'title');
  return {
    specs,
    kept,
    opportunities,
    warnings: [...(cohort ? [] : [newCohort(addition.cohort, cohorts)]), ...own.map(withoutPlace)],
    consequences: [
      ...(old && hashOf(old.questions) !== hashOf(interview.questions) ? [replacing(old, inHq)] : []),
      ...replacements.map(({ consequence }) => consequence),
    ],
  };
}

function rowsOf({ id, schedule }: Cohort, interview: string, days: number | undefined): object[] {
  const rows = schedule.map((row) => ({
    ...row,
    cohort_id: id,
    frequency_days: Number.isNaN(row.frequency_days) ? undefined : row.frequency_days,
  }));
  if (rows.some(({ next_interview }) => sameRoute(next_interview, interview))) return rows;
  const last = rows.pop();
  if (last && days === undefined) {
    const detail = `The interview will follow ${quote(last.next_interview)}, the last of the cohort ${quote(id)}.`;
    throw refusal({ detail, remedy: 'Say how many days after it.' });
  }
  const added = { cohort_id: id, previous_interview: last?.next_interview, next_interview: interview };
  return [...rows, ...(last ? [{ ...last, frequency_days: days }] : []), added];
}

function newCohort(id: string, known: Cohort[]): Mistake {
  const near = nearest(
    id,
    known.map((cohort) => cohort.id),
  );
  const detail = `HQ has no cohort ${quote(id)}, so it is added, with this as its only interview.`;
  return { detail, remedy: near && `Did you mean ${quote(near)}?` };
}

function replacing({ id }: Interview, inHq: Cohort[]): string {
  const using = cohortsWith(id, inHq);
  const cohorts = using.length > 0 ? `, in every cohort that has it: ${using.join(', ')}` : '';
  return `The bot already has an interview ${quote(id)}. This form replaces its questions${cohorts}.`;
}

/** Nobody has seen the sheet, so its rows mean nothing. */
function withoutPlace({ detail, remedy }: Mistake): Mistake {
  return { detail, remedy };
}
