import { onTestFinished } from 'vitest';
import { createHq, type HqOptions } from '../../src/hq/client.js';
import { type SandboxHqOptions, startSandboxHq } from '../../src/sandbox/hq/index.js';
import { Secret } from '../../src/secret.js';

export async function setUp(server: SandboxHqOptions = {}, client: Partial<HqOptions> = {}) {
  const sandbox = await startSandboxHq(server);
  onTestFinished(sandbox.close);
  const connect = (more: Partial<HqOptions> = {}) => {
    const { HQ_USERNAME: username, HQ_PASSWORD } = sandbox.env;
    const hq = createHq({ baseUrl: sandbox.url, username, password: new Secret(HQ_PASSWORD), ...more });
    onTestFinished(hq.close);
    return hq;
  };
  const writes = () => sandbox.requests.filter(({ method, status }) => method !== 'GET' && status !== 401);
  return { sandbox, hq: connect(client), connect, writes, kano: sandbox.state.domain('kano') };
}

export function cohort(id: string, interviews: string[], frequency_days = 2) {
  const schedule = interviews.map((next_interview, index) => ({
    previous_interview: interviews[index - 1] ?? '',
    next_interview,
    frequency_days,
  }));
  return { id, schedule };
}

/** The rows that HQ should hold for these cohorts. */
export function rowsOf(...cohorts: ReturnType<typeof cohort>[]) {
  return cohorts.flatMap(({ id, schedule }) =>
    schedule.map((row) => ({ cohort_id: id, ...row, frequency_days: String(row.frequency_days) })),
  );
}

export const sorted = (rows: object[]) => rows.map((row) => JSON.stringify(Object.entries(row).sort())).sort();
export const times = <T>(length: number, make: (index: number) => T) =>
  Array.from({ length }, (_, index) => make(index));
