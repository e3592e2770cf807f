// What python/ does to report and close an interview, for `reconcile`, as OCS runs no node without a message.
// test/sessions holds the two to one result.

import { dayOf } from '../spec/text/phrases.js';
import type { Json, JsonObject, Report } from '../spec/types.js';
import type { ReportingBot } from './bot.js';
import { child, routeIn, textAt, withRoute } from './data.js';
import { finishedAt, type Judgement } from './outcome.js';
import { languageOf } from './reminder.js';
import { type ReportKind, rememberedKeys, reportFields, reportId } from './report.js';
import { readOutline } from './standing.js';
import { withState } from './state.js';

/** A Session's state as the `state` node would have left it after a first turn. */
export function openedState(state: JsonObject, data: JsonObject, judgement: Judgement, bot: ReportingBot): JsonObject {
  const { ids, route } = judgement.interview;
  const remembered = Object.fromEntries(rememberedKeys(bot).map((key) => [key, textAt(data, key)]));
  return withState(
    { interview_id: ids.interview_id, cohort_id: ids.cohort_id, ...state },
    {
      interview_route: route || ids.interview_id,
      interview_status: 'in_progress',
      payment_eligibility: 'pending',
      report_data: { ...remembered, ...ids },
      last_interaction_date: dayOf(judgement.activeAt),
    },
  );
}

/** A Session's state as the timeout leaves it for someone who fell silent with only what is optional left. */
export function completedState(
  state: JsonObject,
  data: JsonObject,
  judgement: Judgement,
  bot: ReportingBot,
): JsonObject {
  return withState(state, {
    end_reason: 'completed',
    finished_at: new Date(finishedAt(judgement, bot) ?? Date.now()).toISOString(),
    payment_eligibility: 'eligible',
    unsent_completion: { validation: 'valid', reply: languageOf(judgement, data, bot)?.completed ?? '' },
  });
}

/** Keeps when the interview ended. Once the Session is closed, its own times tell only when HQ took the report. */
export function withFinish(state: JsonObject, judgement: Judgement, bot: ReportingBot): JsonObject {
  const at = finishedAt(judgement, bot);
  return at === undefined || state.finished_at ? state : withState(state, { finished_at: new Date(at).toISOString() });
}

/** A Session's state as the bot leaves it once HQ has taken the report. */
export function closedState(state: JsonObject, kind: ReportKind, { router }: ReportingBot): JsonObject {
  const { end_reason, unsent_expiry, report_attempt, approved_completion: approval } = readOutline(state);
  const tried = { report_attempt: undefined, report_claim: undefined };
  // The rest of the state goes on saying how the interview itself ended.
  if (approval) return withState(state, { ...tried, approved_completion: { ...approval, accepted: true } });
  const inSession = router.data_source === 'session_state' && routeIn(state, router.route_key) !== '';
  return withState(inSession ? withRoute(state, router.route_key, '') : state, {
    ...tried,
    ...(kind === 'completion'
      ? { interview_status: 'completed', unsent_completion: null }
      : {
          interview_status: end_reason ?? (report_attempt?.withdrew ? 'withdrew' : 'expired'),
          payment_eligibility: 'not_eligible',
          ...(unsent_expiry && { unsent_expiry: null }),
        }),
    reported_by: 'reconcile',
  });
}

/** No model is at hand, so a field that asks one is sent empty. */
export function reportBody(
  bot: ReportingBot,
  kind: ReportKind,
  state: JsonObject,
  data: JsonObject,
  { interview, outcome, activeAt, session }: Judgement,
): JsonObject {
  const { last_interaction_date: date, unsent_completion: unsent, participant_stand_in } = readOutline(state);
  const validation = session.approval ? 'valid' : (unsent?.validation ?? '');
  const recorded = (key: string): string => {
    const source = child(state.report_data, key) === undefined ? data : state.report_data;
    return textAt({ ...interview.ids }, key) || textAt(source, key);
  };
  const ids = {
    cohort_id: recorded('cohort_id'),
    interview_id: recorded('interview_id'),
    participant_id: recorded('participant_id') || participant_stand_in || session.id,
  };
  return Object.fromEntries(
    reportFields(bot[kind] as Report, kind, bot.coded !== undefined).map(([name, source]): [string, Json] => {
      if ('value' in source) return [name, source.value];
      if ('participant_data' in source) return [name, recorded(source.participant_data)];
      if ('ask' in source) return [name, ''];
      if (source.computed === 'date') return [name, date || dayOf(activeAt)];
      if (source.computed === 'end_reason') return [name, kind === 'completion' ? 'completed' : outcome];
      if (source.computed === 'report_id') return [name, reportId(kind, ids, validation !== 'invalid')];
      return [name, validation];
    }),
  );
}
