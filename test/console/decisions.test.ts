import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { botOf, DONE, type FieldBot, fieldOn, HOUR, LONG } from '../sessions/field.js';
import { bot, startConsole, type TestConsole, TOKEN, type Visitor, visitor } from './support.js';

const MARKUP = '<img src=x onerror=alert(1)>';

let site: TestConsole;
let field: ReturnType<typeof fieldOn>;
let kano: FieldBot;
let person: Visitor;
beforeAll(async () => {
  site = await startConsole((hq) => [bot('kano', hq)]);
  field = fieldOn(site.rig);
  kano = botOf(site.rig, (await site.rig.apply(site.bots[0])).bots[0].chatbot_id ?? 0, site.bots[0]);
  person = visitor(site.url);
  await person.signIn();
});
beforeEach(() => {
  site.rig.sandbox?.state.team.sessions.clear();
  site.rig.hq.state.domains.clear();
});
afterAll(() => site.close());

/** With no reading from an earlier test. */
const afresh = (path: string, who = person) =>
  who.settled(`${path}${path.includes('?') ? '&' : '?'}after=${Date.now()}`);

async function unsent(name: string) {
  const worker = await kano.worker(name).start('te001');
  field.answer(503);
  await worker.write(DONE);
  field.answer();
  worker.wait(HOUR);
}

test('what is owed needs attention, and the list is true however it came to be sent', async () => {
  (await kano.worker('silent').start('te001')).wait(LONG);
  expect((await afresh('/results/kano')).text).toMatch(/1 report has not reached HQ Nobody’s pay depends/);
  await unsent('finished');
  expect((await afresh('/?show=attention')).text).toContain('Some of its reports have not reached HQ');
  expect((await afresh('/results/kano')).text).toMatch(
    /2 reports have not reached HQ 1 completed interview cannot be paid/,
  );

  let meanwhile = '';
  const hook = async () => {
    meanwhile = (await person.get('/results/kano/owed')).text;
  };
  site.rig.hqProxy.faults.inject({ route: 'hq.report.create', kind: 'before', hook });
  // The job's page is never opened.
  const path = await person.confirm(await afresh('/results/kano/owed'));
  await site.rig.jobs.wait(decodeURIComponent(path.replace('/jobs/', '')));
  expect(meanwhile).toContain('Reports are being sent now');
  expect((await person.settled('/results/kano/owed')).text).toContain('There is nothing to send');
  expect((await person.settled('/results/kano')).text).not.toMatch(/reports? ha(s|ve) not reached HQ/);
});

test('a manager approves beside the chat, in their own name, and is told when a rejection is too late', async () => {
  const worker = await kano.worker('zainab').start('te001');
  await worker.write();
  worker.wait(LONG);
  const at = `/results/kano/interviews/${worker.sessions()[0].id}`;
  const ask = async (decision: string) =>
    person.post('/results/kano/review', { ...(await afresh(at)).fields, decision, reason: MARKUP, by: 'Someone else' });

  const asked = await ask('approved');
  expect([asked.text, field.stored()]).toEqual([expect.stringContaining('This sends HQ a completion'), []]);
  expect((await person.settled(await person.confirm(asked))).text).toContain('Botwright sent 1 completion');
  expect((await person.settled(at)).text).toMatch(/Earned.*What about it\?.*Approved by amina.*<img src=x/s);
  // The same page is confirmed again, as after Back.
  expect((await person.post(asked.path, asked.fields)).text).toContain('HQ already has its completion');

  const late = await ask('rejected');
  // That OCS refuses Botwright's key is not told as a fault of the form.
  site.rig.ocs.faults.inject({ route: 'any-write', kind: 'forbidden' });
  expect(await person.post(late.path, late.fields)).toMatchObject({
    status: 502,
    text: expect.not.stringContaining('out of date'),
  });
  expect((await person.post(late.path, late.fields)).text).toMatch(/The pay is rejected.*It is too late/s);
  expect(field.stored()).toEqual(['completion te001 zainab']);
});

test('held reports are marked as received or sent again, as ticked or all at once', async () => {
  for (const name of ['p1', 'p2', 'p3']) await unsent(name);
  field.answer(400);
  await kano.reconcile();
  field.answer();
  const nameless = visitor(site.url);
  await nameless.signIn({ token: TOKEN });
  expect((await afresh('/?show=attention')).text).toContain('held for your decision');
  const page = await nameless.settled('/results/kano/held');
  const first = page.html.querySelector('tbody [type=checkbox]')?.getAttribute('name') ?? '';
  const mark = { action: 'mark_received', by: 'Bello' };
  expect((await nameless.settled(await nameless.confirm(page, mark))).text).toContain('Nothing was done');
  expect((await nameless.post(page.path, { ...page.fields, ...mark, [first]: 'on', by: '' })).status).toBe(422);
  const marked = await nameless.settled(await nameless.confirm(page, { ...mark, [first]: 'on' }));
  expect([marked.text, field.stored()]).toEqual([expect.stringContaining('marked 1 report as received'), []]);

  await person.settled(await person.confirm(await person.settled(page.path), { action: 'send_again', all: 'on' }));
  expect(field.stored().sort()).toEqual(['completion te001 p1', 'completion te001 p2']);
  expect((await person.settled(page.path)).text).toContain('No report is held');
  expect((await person.settled('/results/kano')).text).toContain('according to Bello');
});
