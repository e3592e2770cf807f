import { storedText } from '../../activities/resources/source-material/wanted.js';
import { sameRoute } from '../interview/data.js';
import type { SheetBot } from '../sheet/index.js';
import { quote } from '../spec/findings.js';
import { labelsOf } from '../spec/questions.js';
import type { Cohort, Interview, Spec } from '../spec/types.js';
import type { App } from './app.js';
import { schedules } from './published.js';

/** A sheet's new words for an interview, which cohorts would get that the sheet may not mean. */
export interface Rewording {
  key: string;
  consequence: string;
  /** The old words and the new. */
  wording: string;
}

/** `onBot` are the interviews that the bot has from earlier sheets, and `spec` is what this sheet makes of the bot. */
export async function rewordingsOf(
  app: App,
  { worded }: SheetBot,
  onBot: Interview[],
  spec: Spec,
): Promise<Rewording[]> {
  const changed = onBot.flatMap((old) => {
    const fresh = spec.interviews.find(({ id }) => sameRoute(id, old.id));
    const [before, after] = [old, fresh ?? old].map((interview) => wordsOf(spec, interview));
    return before === after ? [] : { id: old.id, wording: `It is now: ${before} It will be: ${after}` };
  });
  if (changed.length === 0 || !spec.hq_domain || !app.settings.hq) return [];
  const inHq = await schedules(app, spec.hq_domain);
  return changed.flatMap(({ id, wording }) => {
    const live = cohortsWith(id, inHq);
    // A sheet that has all of them, and gives the words in the row of one, means to change them.
    const isMeant =
      live.every((cohort) => worded.has(cohort)) &&
      live.some((cohort) => worded.get(cohort)?.includes(id.toUpperCase()));
    if (live.length === 0 || isMeant) return [];
    const consequence = `This sheet rewords the interview ${quote(id)} in every cohort that has it: ${live.join(', ')}.`;
    return { key: spec.key, consequence, wording };
  });
}

/** The ids of the cohorts whose schedules have this interview. */
export function cohortsWith(interview: string, cohorts: Cohort[]): string[] {
  return cohorts
    .filter(({ schedule }) => schedule.some(({ next_interview }) => sameRoute(next_interview, interview)))
    .map(({ id }) => id);
}

function wordsOf(spec: Spec, interview: Interview): string {
  const { title, background } = interview;
  const words = [
    ...(title ? [`(${title})`] : []),
    ...labelsOf(spec, interview).map((label, index) => `${index + 1}. ${label}`),
    ...(background ? [`Background: ${storedText(background)}`] : []),
  ];
  return words.join(' ').normalize();
}
