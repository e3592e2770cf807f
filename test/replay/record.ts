// `npm run record-histories`: runs the paths of every file in paths/, and stores their histories under this release.
// `npm run record-histories -- -t '^undo$'` records one path alone.
import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { historyToJSON } from '@temporalio/common/proto-utils';
import { expect, onTestFinished, test } from 'vitest';
import { startRig } from '../support/rig.js';
import { HISTORIES } from './histories.js';
import type { Paths } from './path.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
const folder = join(HISTORIES, process.env.RELEASE ?? version);

const areas: { paths: Paths }[] = await Promise.all(
  readdirSync(new URL('paths', import.meta.url)).map((name) => import(`./paths/${name.replace(/\.ts$/, '')}.ts`)),
);
const PATHS = areas.flatMap(({ paths }) => Object.entries(paths));

/** Further runs of a workflow on one path only repeat these. */
const MAX_OF_A_TYPE = 3;

/** Without the recording machine's name and paths. */
function anonymous(key: string, value: unknown) {
  if (key === 'stackTrace') return undefined;
  return typeof value === 'string' ? value.replace(`${process.pid}@${hostname()}`, 'worker') : value;
}

test.each(PATHS)('%s', async (path, run) => {
  const rig = await startRig({
    env: {
      BOTWRIGHT_WEBHOOK_SECRET: `whsec_${randomBytes(32).toString('base64')}`,
      // Or else the account of whoever records.
      BOTWRIGHT_STARTED_BY: 'recorder',
      BOTWRIGHT_SECRET_ONE: '1:first',
      BOTWRIGHT_SECRET_TWO: '2:second',
    },
  });
  onTestFinished(rig.close);
  await run(rig);

  const { workflow } = rig.engine.temporal.client;
  const list = async () => {
    const found = [];
    for await (const each of workflow.list({ query: `TaskQueue = "${rig.env.TEMPORAL_TASK_QUEUE}"` })) found.push(each);
    return found.reverse();
  };
  const running = async () => (await list()).filter(({ status }) => status.name === 'RUNNING');
  await expect.poll(running, { timeout: 60_000 }).toEqual([]);
  mkdirSync(folder, { recursive: true });
  const seen = new Map<string, number>();
  for (const { workflowId, runId, type } of await list()) {
    if (seen.get(type) === MAX_OF_A_TYPE) continue;
    seen.set(type, (seen.get(type) ?? 0) + 1);
    const json = historyToJSON(await workflow.getHandle(workflowId, runId).fetchHistory());
    const { events } = JSON.parse(json, anonymous);
    const text = `{"events":[\n${events.map((event: unknown) => JSON.stringify(event)).join(',\n')}\n]}\n`;
    // A release's histories are never replaced.
    writeFileSync(join(folder, `${path}-${type}-${seen.get(type)}.json`), text, { flag: 'wx' });
  }
});
