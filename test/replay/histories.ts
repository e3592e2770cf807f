import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defaultPayloadConverter } from '@temporalio/common';
import { historyFromJSON } from '@temporalio/common/proto-utils';

/** A folder for each release, and in it a file for each run of a workflow. */
export const HISTORIES = fileURLToPath(new URL('../histories', import.meta.url));

export function parseHistory(text: string) {
  const history = historyFromJSON(JSON.parse(text));
  const started = history.events?.[0]?.workflowExecutionStartedEventAttributes;
  // Ids of children and locks are made from the workflow's own.
  return { history, workflowId: started?.workflowId ?? '', type: started?.workflowType?.name };
}

export function storedHistories() {
  return readdirSync(HISTORIES, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.json'))
    .sort()
    .map((name) => ({ name, text: readFileSync(join(HISTORIES, name), 'utf8') }));
}

/** The activities that a history scheduled. */
export function activitiesIn(text: string): { name: string; input: unknown }[] {
  return (parseHistory(text).history.events ?? []).flatMap(({ activityTaskScheduledEventAttributes: scheduled }) => {
    if (!scheduled) return [];
    const [payload] = scheduled.input?.payloads ?? [];
    return { name: scheduled.activityType?.name ?? '', input: payload && defaultPayloadConverter.fromPayload(payload) };
  });
}
