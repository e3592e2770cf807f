// What the bot's own Python does, for a Session in which it cannot run. test/sessions holds the two to one result.

import type { ReportingBot } from '../../activities/sessions/types.js';
import type { Json, JsonObject, Report } from '../spec/types.js';
import { type ReportKind, rememberedKeys, reportFields } from './fields.js';
import type { Judgement } from './outcome.js';
import { child, textAt } from './record.js';

/** A Session's state as the `state` node would have left it after a first turn. */
export function openedState(state: JsonObject, data: JsonObject, judgement: Judgement, bot: ReportingBot): JsonObject {
  const { ids, route } = judgement.interview;
  const remembered = Object.fromEntries(rememberedKeys(bot).map((key) => [key, textAt(data, key)]));
  return {
    interview_id: ids.interview_id,
    cohort_id: ids.cohort_id,
    ...state,
    interview_route: route || ids.interview_id,
    interview_status: 'in_progress',
    payment_eligibility: 'pending',
    report_data: { ...remembered, ...ids },
    last_interaction_date: dateOf(judgement.activeAt),
  };
}

/** A Session's state as the bot leaves it once HQ has taken the report. */
export function closedState(state: JsonObject, kind: ReportKind, { router }: ReportingBot): JsonObject {
  const { report_attempt: _, ...kept } = state;
  const inSession = router.data_source === 'session_state' && routeIn(kept, router.route_key) !== '';
  return {
    ...(inSession ? withRoute(kept, router.route_key, '') : kept),
    ...(kind === 'completion'
      ? { interview_status: 'completed', unsent_completion: null }
      : { interview_status: 'expired', payment_eligibility: 'not_eligible' }),
    reported_by: 'reconcile',
  };
}

/** No model is at hand, so a field that asks one is sent empty. */
export function reportBody(
  report: Report,
  kind: ReportKind,
  state: JsonObject,
  data: JsonObject,
  { interview, activeAt }: Judgement,
): JsonObject {
  const recorded = (key: string): string => {
    const source = child(state.report_data, key) === undefined ? data : state.report_data;
    return textAt({ ...interview.ids }, key) || textAt(source, key);
  };
  return Object.fromEntries(
    reportFields(report, kind).map(([name, source]): [string, Json] => {
      if ('value' in source) return [name, source.value];
      if ('participant_data' in source) return [name, recorded(source.participant_data)];
      if ('ask' in source) return [name, ''];
      if (source.computed === 'date') return [name, textAt(state, 'last_interaction_date') || dateOf(activeAt)];
      return [name, textAt(state.unsent_completion, 'validation')];
    }),
  );
}

/** The route key's value as the router reads it. */
export function routeIn(data: JsonObject, routeKey: string): string {
  return String(routeKey.split('.').reduce<Json | undefined>(child, data) ?? '');
}

export function withRoute(data: JsonObject, routeKey: string, route: string): JsonObject {
  const put = (parent: Json | undefined, [key, ...rest]: string[]): Json => {
    if (key === undefined) return route;
    const value = put(child(parent, key), rest);
    if (Array.isArray(parent)) return parent.map((each, index) => (String(index) === key ? value : each));
    return { ...(typeof parent === 'object' && parent), [key]: value };
  };
  return put(data, routeKey.split('.')) as JsonObject;
}

function dateOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}
