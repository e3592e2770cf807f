import type { VNode } from 'preact';
import type { Served } from '../../app/published.js';
import { flawsOf } from '../../spec/rules/cohorts.js';
import type { Cohort, ScheduleRow, Spec } from '../../spec/types.js';
import { Bullets, Form, Notice } from '../ui/parts.js';
import { questionTexts } from '../ui/questions.js';
import { Pager } from '../ui/table.js';
import { clip, count, durationText, listOf, number } from '../ui/words.js';
import { lightPageOf } from '../web/paging.js';
import { useVisit } from '../web/visit.js';
import { channelsText } from './status.js';

const MOST_QUESTIONS = 40;
const MOST_STOPS = 100;
const MOST_FLAWS = 5;

/** From HQ's start, down one of the interviews, to the report. */
export function Routes({ spec, bot }: { spec: Spec; bot: Served }): VNode {
  const { reminder } = spec;
  const { coded, conduct, completes, expirySeconds: expiry } = bot;
  const language = conduct?.languages[0]?.code ?? '';
  const consent = conduct?.consent?.[language];
  const interviews = bot.interviews.map((interview) => ({
    id: interview.id,
    title: clip(interview.title ?? '', 120),
    by: coded.includes(interview.id) ? 'code' : 'a model',
    total: interview.questions.length,
    questions: questionTexts(interview, language).map((question, index) => (index < MOST_QUESTIONS ? question : '')),
  }));
  const page = lightPageOf(useVisit(), interviews, 10, 'routes');
  return (
    <>
      <div class="card routes">
        <div class="box">
          <strong>HQ starts an interview</strong>
          <span class="sub">{bot.live ? `On ${channelsText(bot)}` : 'It has no channel to do that on'}</span>
          {consent && (
            <details>
              <summary>Consent comes first{coded.length < interviews.length && ', where code asks'}</summary>
              <p dir="auto">{clip(consent, 2000)}</p>
            </details>
          )}
        </div>
        <ul class="branches" aria-label="Interviews">
          {page.items.map(({ id, title, by, total, questions }) => (
            <li>
              <details class="box">
                <summary>
                  <code>{id}</code> <strong dir="auto">{title}</strong>{' '}
                  <span class="muted small">
                    {count(total, 'question')}, asked by {by}
                  </span>
                </summary>
                <Bullets items={questions} most={MOST_QUESTIONS} />
              </details>
            </li>
          ))}
        </ul>
        <ul class="endings" aria-label="How it ends">
          <li class="box good">
            <strong>They finish</strong>
            <span class="sub">{completes ? 'HQ is told, so they can be paid' : 'HQ is not told'}</span>
          </li>
          {conduct && (
            <li class="box">
              <strong dir="auto">
                They {consent && 'decline, or '}write {conduct.stopWords[0]}
              </strong>
              <span class="sub">{expiry ? 'It ends unpaid, and HQ is told' : 'It ends, and HQ is not told'}</span>
            </li>
          )}
          {reminder && (
            <li class="box">
              <strong>Silent for {durationText(reminder.after)}</strong>
              <span class="sub">They are due one reminder</span>
            </li>
          )}
          <li class="box warn">
            <strong>{expiry ? `Silent for ${durationText(expiry)}` : 'They fall silent'}</strong>
            <span class="sub">{expiry ? 'It expires, and HQ is told' : 'The interview stays open'}</span>
          </li>
        </ul>
      </div>
      <Pager of="interviews" page={page} anchor="routes" />
    </>
  );
}

export function Schedules({ spec, cohorts, bot }: { spec: Spec; cohorts: Cohort[]; bot: Served }): VNode {
  const titles = new Map(bot.interviews.map(({ id, title = '' }) => [id.toUpperCase(), clip(title, 60)]));
  const drawn = cohorts.map(({ id, schedule }) => ({
    id,
    flaws: flawsOf({ id, schedule }).slice(0, MOST_FLAWS),
    total: schedule.length,
    stops: stopsOf(schedule.slice(0, MOST_STOPS)).map((stop) => ({
      ...stop,
      title: titles.get(stop.id.toUpperCase()),
    })),
  }));
  const page = lightPageOf(useVisit(), drawn, 10, 'cohorts');
  return (
    <>
      <div class="card schedules">
        {page.items.map(({ id, flaws, total, stops }) => (
          <section>
            <div>
              <h3 dir="auto">{clip(id, 120)}</h3>
              {!spec.cohorts.some((own) => own.id === id && own.schedule.length > 0) && (
                <Form action="/onboard/removal" fields={{ bot: spec.key, cohort: id }}>
                  <button type="submit" class="quiet small">
                    Remove<span class="unseen"> the cohort {clip(id, 120)}</span>…
                  </button>
                </Form>
              )}
            </div>
            {flaws.length > 0 ? (
              <Notice tone="warn" title="HQ cannot follow this schedule">
                <Bullets items={flaws} />
                Its rows in HQ have{' '}
                {listOf(
                  stops.map((stop) => stop.id),
                  10,
                )}
                . A sheet with this cohort replaces them.
              </Notice>
            ) : (
              <ol class="timeline">
                {stops.map(({ id, day, title }) => (
                  <li class={title === undefined ? 'missing' : undefined}>
                    <strong>{day}</strong> <code>{id}</code>
                    <span class="sub">{title ?? 'The bot lacks this interview'}</span>
                  </li>
                ))}
                {total > stops.length && <li>And {number(total - stops.length)} more</li>}
              </ol>
            )}
          </section>
        ))}
      </div>
      <Pager of="cohorts" page={page} anchor="cohorts" />
    </>
  );
}

/** Each interview with its day, the first being day 1. A row's days are those until the interview after it. */
export function stopsOf(schedule: ScheduleRow[]): { id: string; day: string }[] {
  let day = 1;
  return schedule.map(({ next_interview: id, frequency_days: days }) => {
    // HQ's rows may have been typed by hand.
    const stop = { id: clip(id, 80), day: Number.isFinite(day) ? `Day ${number(day)}` : 'Day unknown' };
    day += days;
    return stop;
  });
}
