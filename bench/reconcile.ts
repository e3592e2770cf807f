// `npm run bench -- reconcile`, or `reconcile=5000` for another number of Sessions.
//
// What `reconcile` asks of OCS, and stores in Temporal, for a bot on the sandbox with 50,000 Sessions. One in a hundred
// is open or owed, in equal parts: waiting, in progress, completed and unsent, expired in silence, and expired after a reply.
import { Figures } from './figures.js';
import { DAY, type Kind, openStudy } from './study.js';

const UNSETTLED: [kind: Kind, days: number, owed: boolean][] = [
  ['waiting', 1, false],
  ['in_progress', 1, false],
  ['unsent', 1, true],
  ['waiting', 31, true],
  ['in_progress', 31, true],
];

export async function run(size = 50_000): Promise<boolean> {
  const figures = new Figures();
  const { ocs, hq, engine, spec, add, close } = await openStudy();
  try {
    const owed = new Set<string>();
    for (let n = 0; n < size; n++) {
      const unsettled = n % 100 === 4 ? UNSETTLED[Math.floor(n / 100) % 5] : undefined;
      const [kind, days, isOwed] = unsettled ?? ['completed', 60 - (n % 5) * 5, false];
      const { id } = add(n, kind, (days + n / size) * DAY);
      if (isOwed) owed.add(id);
    }
    ocs.requests.length = 0;
    await engine.jobs.wait((await engine.jobs.reconcile(spec, {}, { attended: true })).id);
    figures.exactly('reports that HQ took', hq.state.domain('kano').reports.length, owed.size);
    figures.show('OCS requests a report', ocs.requests.length / owed.size);
    const named = ocs.requests.flatMap(({ path }) => /^\/api\/sessions\/([^/]+)/.exec(path)?.[1] ?? []);
    figures.exactly('requests for a Session that is not due', named.filter((id) => !owed.has(id)).length, 0);

    const { workflow } = engine.temporal.client;
    const runs = [];
    for await (const each of workflow.list({
      query: `WorkflowType = 'reconcileBot' OR WorkflowType = 'reconcilePass'`,
    }))
      runs.push(await workflow.getHandle(each.workflowId, each.runId).describe());
    figures.atMost('events in the longest history', Math.max(...runs.map((each) => each.historyLength)), 3100);
    figures.show('the largest history', Math.max(...runs.map((each) => each.historySize ?? 0)) / 1e6, 'MB');
  } finally {
    await close();
  }
  return figures.allMet;
}
