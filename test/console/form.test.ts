import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { importForm } from '../../src/index.js';
import type { Spec } from '../../src/spec/types.js';
import { form, row } from '../xlsform/support.js';
import { bot, HEADER, startConsole, type TestConsole, type Visitor, visitor } from './support.js';

const VISITS = readFileSync('examples/visits.xlsx');
const MARKUP = '<img src=x onerror=alert(1)>';

let site: TestConsole;
let person: Visitor;
beforeAll(async () => {
  site = await startConsole((hq) => [
    bot('kano', hq, { conducted_by: 'code', languages: ['en', 'fr'] }),
    bot('gombe', hq, { interviews: [{ id: 'te001', conducted_by: 'code', questions: ['How many?'] }] }),
    bot('yobe', hq),
  ]);
  person = visitor(site.url);
  await person.signIn();
});
afterAll(() => site.close());

async function upload(content: Uint8Array, typed: Record<string, string>) {
  const { fields } = await person.get('/onboard/form');
  const file = new File([content], 'form.xlsx');
  return person.settled((await person.post('/onboard/form', { ...fields, ...typed, form: file })).to);
}
async function run(review: Parameters<Visitor['confirm']>[0], more = {}) {
  expect((await person.settled(await person.confirm(review, more))).text).toContain('The job is done');
}
const onboard = async (...rows: string[]) => run(await person.upload([HEADER, ...rows].join('\n')));
const inHq = async (domain: string) =>
  (await site.rig.reader.schedules(domain)).map(
    ({ id, schedule }) => `${id}: ${schedule.map((each) => `${each.next_interview} ${each.frequency_days}`)}`,
  );
const served = async (key: string, id: string) =>
  (await site.rig.reader.served(site.bots.find((each) => each.key === key) as Spec))?.interviews.find(
    (each) => each.id === id,
  );

test('a form is reviewed, tried and added to a cohort, and outlives later sheets and the spec', async () => {
  await onboard('kano,06KAN,te001,3,,', 'kano,06KAN,te002,,,');
  expect((await upload(VISITS, { bot: 'kano', cohort: '06kan' })).text).toContain('Say how many days after it');
  const review = await upload(VISITS, { bot: 'kano', cohort: '06kan', days: '7' });
  expect(review.text).toMatch(/Row 2 of the tab “survey”.*"start" is metadata/);
  expect(review.text).toMatch(/Add the interview visits, “Weekly Visits”.*How many homes did you visit\? \(a whole/);
  expect(review.text).toContain('Will be: te001 on day 1, te002 on day 4, visits on day 11');
  expect((await person.get(`${review.path}/try/kano?interview=visits&language=fr`)).text).toContain('votre badge');
  expect([await served('kano', 'visits'), await inHq('kano')]).toEqual([undefined, ['06KAN: te001 3,te002 9999']]);

  await run(review);
  const added = await served('kano', 'visits');
  const [ofForm] = (await importForm(VISITS)).spec.interviews;
  // This bot has no French for yes and no, so the form's own words are kept, as choices.
  const ranOut = { type: 'select_one', choices: [{ label: { fr: 'Oui' } }, { label: { fr: 'Non' } }] };
  expect(added?.questions).toMatchObject(ofForm?.questions.map((each, at) => (at === 7 ? ranOut : each)) ?? []);
  expect(await inHq('kano')).toEqual(['06KAN: te001 3,te002 7,visits 9999']);

  await onboard('kano,07KAN,extra,,,Anything else?');
  await onboard('kano,08KAN,visits,,,');
  await site.rig.apply({ ...site.bots[0], description: 'Changed by the engineer.' });
  expect(await served('kano', 'visits')).toEqual(added);
  expect(await inHq('kano')).toEqual(['06KAN: te001 3,te002 7,visits 9999', '07KAN: extra 9999', '08KAN: visits 9999']);

  const newer = form([row('text', 'only', { required: 'yes' })], [], { form_id: 'VISITS' });
  const again = await upload(newer, { bot: 'kano', cohort: '06KAN' });
  expect(again.text).toContain('replaces its questions, in every cohort that has it: 06KAN, 08KAN.');
  expect(await person.confirm(again)).toContain('why=unaccepted');
  await run(again, { accepted: 'on' });
  expect((await served('kano', 'visits'))?.questions).toEqual([{ name: 'only', label: 'only' }]);
  expect((await inHq('kano'))[0]).toBe('06KAN: te001 3,te002 7,visits 9999');
});

test('what a chat cannot do is shown with its row, and can be left out of a new bot and cohort', async () => {
  const survey = [{ type: 'text', name: 'why', 'label::en': MARKUP, 'label::fr': 'Pourquoi ?' }, row('image', 'door')];
  const typed = { bot: 'gombe', cohort: 'G', interview: 'doors' };
  const page = await upload(form(survey), typed);
  expect(page.text).toMatch(/tick the box below.*Row 3 of the tab “survey” Mistake.*cannot take a photo/);
  expect(page.html.querySelector('#cohort')?.getAttribute('value')).toBe('G');
  expect(await person.confirm(page)).toBe(page.path);

  const review = await upload(form(survey), { ...typed, leave_out: 'on' });
  for (const words of ['HQ has no cohort "G"', 'does not speak fr', 'Left out. A chat cannot take a photo', MARKUP])
    expect(review.text).toContain(words);
  expect(review.html.querySelectorAll('main img')).toEqual([]);
  await run(review);
  await onboard('gombe,H,te001,,,');
  expect((await served('gombe', 'doors'))?.questions).toEqual([{ name: 'why', label: MARKUP, required: false }]);
  expect(await inHq('gombe')).toEqual(['G: doors 9999', 'H: te001 9999']);
});

test('what cannot be added says why', async () => {
  const start = await person.get('/onboard/form');
  expect(start.html.querySelectorAll('option').map(({ text }) => text)).not.toContain('Yobe Interviews');
  expect(start.text).toMatch(/Yobe Interviews: .*conducted_by: code/);
  expect((await person.post('/onboard/form', start.fields)).status).toBe(400);
  for (const [typed, why] of [
    [{ bot: 'yobe' }, 'A form cannot be added to this bot'],
    [{ interview: 'TE001' }, 'a form cannot replace it'],
    [{ days: 'a week' }, 'not a whole number of days'],
    [{ interview: '--' }, 'is reserved'],
  ] as const)
    expect((await upload(VISITS, { bot: 'kano', cohort: 'X', ...typed })).text).toContain(why);
  expect((await person.upload(VISITS, 'form.xlsx')).text).toMatch(/This is an XLSForm.*Add an interview from a form/);
});
