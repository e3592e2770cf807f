import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import type { Job } from '../../src/job.js';
import { checkSpec } from '../../src/spec/check.js';
import type { Spec } from '../../src/spec/types.js';
import type { Rig } from '../support/rig.js';
import { kano } from '../support/specs.js';
import { scratchFolder } from '../support/temporal.js';

type Servers = Pick<Rig, 'sandbox' | 'hq'>;

/** Bots with one cohort of two rows each. With `via: code` a bot takes the fewest steps. */
export function bots(prefix: string, count: number, changes: Record<string, unknown> = {}): Spec[] {
  const { completion } = kano();
  return Array.from({ length: count }, (_, index) => {
    const key = `${prefix}-${index + 1}`;
    const schedule = [{ next_interview: 'te001', frequency_days: 2 }, { next_interview: 'te002' }];
    const lean = { completion: { ...completion, via: 'code' }, expiry: undefined, hq_domain: prefix };
    const spec = kano({ ...lean, key, name: key, cohorts: [{ id: key, schedule }], ...changes });
    return checkSpec(JSON.parse(JSON.stringify(spec))).spec;
  });
}

export function statuses(job: Job) {
  return job.bots.map(({ status }) => status);
}

export function keysWith(job: Job, status: string) {
  return job.bots.filter((bot) => bot.status === status).map(({ key }) => key);
}

export function chatbotsOf({ sandbox }: Servers, prefix: string) {
  const all = [...(sandbox?.state.team.chatbots.values() ?? [])];
  return all.filter(({ archived, name }) => !archived && name.startsWith(`${prefix}-`));
}

/** The servers hold exactly these of the prefix's bots, each once, published with its interviews, and scheduled. */
export function expectHeld(servers: Servers, prefix: string, keys: string[]) {
  const held = chatbotsOf(servers, prefix).map(({ name, versions }) => {
    const live = versions.filter(({ archived }) => !archived);
    const graph = JSON.stringify(live.find(({ published }) => published)?.pipeline.nodes);
    return { name, versions: live.length, interviews: graph?.includes('interview-te003') };
  });
  const sorted = keys.toSorted();
  expect(held.sort((a, b) => (a.name < b.name ? -1 : 1))).toEqual(
    sorted.map((name) => ({ name, versions: 2, interviews: true })),
  );
  const rows = servers.hq.state.domain(prefix).table();
  expect(rows.map(({ cohort_id }) => cohort_id).sort()).toEqual(sorted.flatMap((key) => [key, key]));
}

/** Keeps every request of a route waiting, from the `nth` on. */
export function hold({ ocs }: Pick<Rig, 'ocs'>, route: 'version.publish' | 'chatbot.create', nth = 1) {
  let release = () => {};
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  const fault = ocs.faults.inject({ kind: 'before', route, nth, times: 'always', hook: () => released });
  return { release, reached: (count: number) => expect.poll(() => fault.hits, SOON).toBe(count) };
}

/** A sheet whose bots come out as `bots` makes them, with the files that `onboard` needs, in a folder of its own. */
export function sheetFolder(prefix: string, count: number, cell: (key: string) => string = () => '') {
  const folder = scratchFolder();
  const [template] = bots(prefix, 1, { key: 'template', cohorts: [] });
  const rows = bots(prefix, count).flatMap(({ key }) => [
    `${key},${key},${key},te001,2,${cell(key)}`,
    `${key},,${key},te002,,`,
  ]);
  writeFileSync(join(folder, 'template.json'), JSON.stringify(template));
  writeFileSync(
    join(folder, 'sheet.csv'),
    ['bot,bot_name,cohort_id,next_interview,frequency_days,auth', ...rows].join('\n'),
  );
  return folder;
}

export const ONBOARD = ['onboard', 'sheet.csv', '--template', 'template.json'];

export const SOON = { timeout: 60_000, interval: 100 };

export async function eventsOf({ engine }: Pick<Rig, 'engine'>, id: string) {
  return (await engine.temporal.client.workflow.getHandle(id).fetchHistory()).events ?? [];
}

/** Resolves once a batch's cancel has reached these of its bots. */
export async function cancelReaches(rig: Pick<Rig, 'engine'>, batch: string, keys: string[]) {
  for (const key of keys) {
    const isAsked = async () =>
      (await eventsOf(rig, `${batch}.${key}`)).some((event) => event.workflowExecutionCancelRequestedEventAttributes);
    await expect.poll(isAsked, SOON).toBe(true);
  }
}
