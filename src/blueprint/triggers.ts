import { seconds } from '../spec/duration.js';
import type { EventSpec, JsonObject, Spec } from '../spec/types.js';
import { idOf, type References } from './design.js';
import type { Graph } from './graph/graph.js';
import { markersIn, omit } from './graph/node-record.js';
import { hashOf, parseMarker } from './marker.js';

export type When =
  { kind: 'timeout'; delay: number; times: number; fromFirstMessage: boolean } | { kind: 'static'; type: string };

export interface Trigger {
  when: When;
  action: string;
  /** Named as in OCS's form. */
  params: JsonObject;
  /** The pipeline that it starts, by name, since a publish changes the id. Ours is from `expiryOf`. */
  starts?: string;
}

export interface StoredTrigger extends Trigger {
  id: number;
  active: boolean;
}

const DEFAULT_NUDGE = 'The participant has not replied. Ask them, kindly, to carry on.';

export function isTimeout({ when }: Trigger): boolean {
  return when.kind === 'timeout';
}

export function signature({ when, action, params, starts }: Trigger): string {
  return hashOf({ when, action, params: omit(params, ['pipeline_id']), starts });
}

/** What a trigger keeps through any edit that a job makes. */
export function slotOf({ when, action }: Trigger): string {
  return when.kind === 'timeout' ? 'timeout' : `${when.type} ${action}`;
}

export function expiryOf(key: string): string {
  return `the expiry pipeline of ${key}`;
}

/** How triggers name a pipeline. Ours is known by any of its markers, so that it survives being renamed. */
export function startedName({ name, graph }: { name: string; graph: Graph }): string {
  const marker = parseMarker(name) ?? markersIn(graph)[0];
  return marker ? expiryOf(marker.key) : name;
}

export function expiryTrigger({ key, expiry }: Spec, pipelineId: number): Trigger[] {
  if (!expiry) return [];
  const when: When = { kind: 'timeout', delay: seconds(expiry.after), times: 1, fromFirstMessage: false };
  const params = { pipeline_id: pipelineId, input_type: 'last_message' };
  return [{ when, action: 'pipeline_start', params, starts: expiryOf(key) }];
}

export function eventTriggers({ events }: Spec, references: Pick<References, 'pipelines'>): Trigger[] {
  return events.map((event) => ({
    when:
      'trigger' in event
        ? { kind: 'static', type: event.trigger }
        : {
            kind: 'timeout',
            delay: seconds(event.after),
            times: event.times,
            fromFirstMessage: event.from_first_message,
          },
    action: event.action,
    params: paramsOf(event, references),
    ...(event.action === 'pipeline_start' && { starts: event.pipeline }),
  }));
}

export function describeTrigger({ when, action }: Trigger): string {
  return `${when.kind === 'timeout' ? `timeout after ${inWords(when.delay)}` : when.type}: ${action}`;
}

export function inWords(delay: number): string {
  if (delay % 3600 === 0) return `${delay / 3600}h`;
  return delay % 60 === 0 ? `${delay / 60}m` : `${delay}s`;
}

/** Trimmed as Django trims them, so that they read back the same. */
function paramsOf(event: EventSpec, { pipelines }: Pick<References, 'pipelines'>): JsonObject {
  switch (event.action) {
    case 'log':
    case 'end_conversation':
      return {};
    case 'send_message_to_bot':
      return { message_to_bot: event.message?.trim() || DEFAULT_NUDGE };
    case 'schedule_trigger': {
      const { name, prompt_text, frequency, time_period, repetitions } = event;
      return { name: name.trim(), prompt_text: prompt_text.trim(), frequency, time_period, repetitions };
    }
    case 'pipeline_start':
      return { pipeline_id: idOf(pipelines, event.pipeline) ?? 0, input_type: event.input_type };
  }
}
