// One bot's history and its way back, through each front end in turn.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { historySchema } from '../../src/requests/history.js';
import { connect } from '../mcp/support.js';
import { caller } from '../server/support.js';
import { runCommand, startCommand } from '../support/command.js';
import { scratchFolder } from '../support/temporal.js';
import { bot, startConsole, type TestConsole, visitor } from './support.js';

const [GOOD, BAD] = ['How many households?', '<b>How many</b> homes?'];
const specOf = (hq: string, question: string, after = '24h') => {
  const spec = bot('kano', hq, { interviews: [{ id: 'te001', questions: [question] }] });
  return { ...spec, expiry: { ...spec.expiry, after } };
};

let site: TestConsole;
let bad: object;
beforeAll(async () => {
  site = await startConsole((hq) => [specOf(hq, BAD, '12h')], { env: { BOTWRIGHT_ALLOWED_HOSTS: '127.0.0.1' } });
  bad = specOf(site.rig.hqProxy.url, BAD, '12h');
  for (const spec of [specOf(site.rig.hqProxy.url, GOOD), bad]) await site.rig.apply(spec, { yes: true });
});
afterAll(() => site.close());

async function served() {
  const { published } = (await site.rig.holdings()).chatbots[0] ?? {};
  return [published?.version, [GOOD, BAD].find((question) => JSON.stringify(published?.graph).includes(question))];
}

test('a manager reads the old and new wording, and goes back once, to just what was shown', async () => {
  const person = visitor(site.url);
  await person.signIn();
  const history = await person.settled('/bots/kano/history');
  expect(history.html.querySelectorAll('.wording dd').map(({ text }) => text)).toEqual(
    expect.arrayContaining([`question: ${GOOD}`, `question: ${BAD}`]),
  );
  const ways = history.html.querySelectorAll('a[href$=rollback]').map(({ attributes }) => attributes.href);
  expect(ways).toEqual(['/bots/kano/history/2/rollback']);
  expect((await person.settled('/bots/kano/history/2')).text).toContain(GOOD);
  expect((await person.settled('/bots/kano/history/1/rollback')).text).toMatch(/cannot go back.*placeholder/);

  const stale = await person.settled(ways[0] ?? '');
  expect(stale.text).toMatch(/Now question: <b>.*Will be question: How many households.*next apply.*idle now/);
  expect(await person.confirm(stale)).toContain('why=unaccepted');
  await site.rig.apply({ ...bad, name: 'Renamed' });
  const review = await person.settled(await person.confirm(stale, { accepted: 'on' }));
  expect(review.text).toMatch(/Nothing was started.*Renamed/);
  expect(await served()).toEqual([4, BAD]);

  const confirm = () => person.confirm({ ...review, path: stale.path }, { accepted: 'on' });
  const job = await person.settled(await confirm());
  expect(job.text).toContain('The job is done');
  expect([await confirm(), await served()]).toEqual([job.path, [5, GOOD]]);
  expect((await person.settled('/bots/kano/history')).text).toContain('Rolled back to version 2 by amina.');
  // The spec still says 12 hours.
  expect((await person.settled('/bots/kano')).text).toMatch(/HQ is told, so they can be paid Silent for 1 day/);
  const late = await site.rig.startRollback(bad, { to: 3, from: 4 });
  expect((await person.settled(`/jobs/${late}`)).text).toContain('did not succeed The plan was for version 4');
});

test('the webhook plans, starts and lists it', async () => {
  const hook = caller(site.url);
  const { json: plan } = await hook.get('/v1/bots/kano/rollback?to=3');
  expect(plan.error.confirmations).toHaveLength(1);
  expect((await hook.post('/v1/bots/kano/rollback?to=latest')).status).toBe(422);
  expect((await hook.post('/v1/bots/kano/rollback?to=3&callback_url=https://elsewhere.example.org')).status).toBe(422);
  const { json: job } = await hook.post(`/v1/bots/kano/rollback?to=3&from=${plan.from}&yes=true`);
  await site.rig.jobs.wait(job.id);
  expect(await served()).toEqual([plan.from + 1, BAD]);
  const { json: history } = await hook.get('/v1/bots/kano/history?limit=1');
  expect(historySchema.parse(history)).toEqual(history);
  expect(history.versions).toMatchObject([{ restores: 3, started_by: 'the API token' }]);
});

test('the command asks first, and records the account and the file', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'kano.json'), JSON.stringify(bad));
  const options = { cwd, env: { ...site.rig.env, BOTWRIGHT_STARTED_BY: 'bello' } };
  const line = ['rollback', 'kano.json', '--to', 'v2'];
  const before = await served();
  expect(await runCommand(line, options)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`+question: ${GOOD}`),
  });
  expect(await served()).toEqual(before);

  const asking = startCommand(line, { ...options, terminal: true });
  await asking.says('Go back to version 2?');
  asking.child.stdin.write('y\n');
  expect((await asking.ended).status).toBe(0);
  expect((await served())[1]).toBe(GOOD);
  expect(await site.rig.jobs.list()).toContainEqual(
    expect.objectContaining({ started_by: 'bello', source: 'kano.json' }),
  );
  const { stdout } = await runCommand(['history', 'kano.json', '--limit', '1'], options);
  expect(stdout).toMatch(
    /\(Published Version\), .* UTC: rolled back to version 2 by bello\n.*-question: <b>.*--before/s,
  );
});

test('an agent plans, rolls back and reads the history', async () => {
  const agent = await connect(site.rig.env);
  onTestFinished(agent.close);
  const plan = await agent.ok('roll_back_bot', { spec: bad, to: 3, dry_run: true });
  expect(plan).toMatchObject({ would_stop: expect.stringMatching(/idle now.*call again with yes\./s) });
  const { version } = await agent.ok('roll_back_bot', { spec: bad, to: 3, from: plan.from, yes: true });
  expect(await served()).toEqual([version, BAD]);
  const { versions, changes } = await agent.ok('get_history', { spec: bad, limit: 1 });
  expect(versions).toMatchObject([{ version, restores: 3 }]);
  expect(changes[0]).toMatchObject({ version, diff: expect.stringContaining(`+question: ${BAD}`) });
});
