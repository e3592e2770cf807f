import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, inject, onTestFinished, test } from 'vitest';
import type { Fault } from '../../src/sandbox/faults/schema.js';
import { NOTHING } from '../support/holdings.js';
import { type Rig, startRig } from '../support/rig.js';
import { kano } from '../support/specs.js';
import { openChromium } from './chromium.js';
import { temporalUi } from './temporal-ui.js';

let rig: Rig;
let browser: Awaited<ReturnType<typeof openChromium>>;
let ui: ReturnType<typeof temporalUi>;

beforeAll(async () => {
  browser = await openChromium(inject('temporalUiUrl'));
  rig = await startRig({ env: { BOTWRIGHT_ALLOWED_HOSTS: 'hq.example.org', TEMPORAL_TASK_QUEUE: 'botwright' } });
  ui = temporalUi(browser.page, 'botwright');
});
afterEach(async ({ task }) => {
  if (task.result?.state === 'fail') await screenshot(`failed-${task.id}`);
  await rig.reset();
});
afterAll(() => Promise.all([browser?.close(), rig?.close()]));

/** Set BOTWRIGHT_TEST_SCREENSHOTS to a folder to keep pictures of what the tests saw. */
async function screenshot(name: string) {
  const folder = process.env.BOTWRIGHT_TEST_SCREENSHOTS;
  if (folder) await browser.page.screenshot({ path: join(folder, `${name}.png`), animations: 'disabled' });
}

/** Keeps the next job's request to this route waiting. */
function hold(route: Fault['route'] & string) {
  let release = () => {};
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  onTestFinished(release);
  const fault = rig.ocs.faults.inject({ kind: 'before', route, hook: () => released });
  return { reached: () => expect.poll(() => fault.hits, { timeout: 30_000 }).toBe(1), release };
}

const UP_TO_EVENT = [
  'Check the spec',
  'Read the team and the bot',
  'Create the chatbot',
  'Add the router and interviews',
  'Add the completion action',
  'Add the expiry action',
  'Link the actions',
  'Add the expiry pipeline',
  'Add the timeout event',
];
const ticked = (labels: string[]) => labels.map((label) => `✓ ${label}`);

test('a spec pasted into the start form becomes a bot, with its steps and a live checklist', async () => {
  const publish = hold('version.publish');
  await ui.start('set-up-kano', kano());
  await publish.reached();

  expect(await ui.open('set-up-kano')).toBe('Running');
  expect(await ui.checklist('Publish')).toEqual([...ticked(UP_TO_EVENT), '► Publish']);
  expect(await ui.details.textContent()).toContain('Set up Kano Interviews (kano) · running');
  const link = await ui.details.getByRole('link', { name: 'Open in OCS' }).getAttribute('href');
  await screenshot('checklist');

  publish.release();
  await rig.jobs.wait('set-up-kano');
  expect(await ui.open('set-up-kano')).toBe('Completed');
  for (const label of [...UP_TO_EVENT, 'Publish', 'Check the Published Version'])
    await ui.main.getByText(label).first().waitFor();
  await screenshot('completed');

  const { chatbots } = await rig.holdings();
  expect(chatbots).toMatchObject([{ name: 'Kano Interviews', published: { triggers: [{ kind: 'timeout' }] } }]);
  expect(link).toBe(`${rig.ocs.url}/a/${rig.env.OCS_TEAM_SLUG}/chatbots/${chatbots[0]?.id}/`);
  // The bot's lock is a workflow too, and this query leaves it out. Other files' jobs are on other task queues.
  expect(await ui.search('BotwrightBot = "kano" AND TaskQueue = "botwright"', 'set-up-kano')).toHaveLength(1);
  await screenshot('list');
});

test('Request Cancellation undoes the job, and shows each undo', async () => {
  const publish = hold('version.publish');
  await ui.start('set-up-sokoto', kano({ key: 'sokoto', name: 'Sokoto Interviews' }));
  await publish.reached();
  expect((await rig.holdings()).actions).toHaveLength(2);

  await ui.open('set-up-sokoto');
  await ui.cancel();
  publish.release();
  await rig.jobs.wait('set-up-sokoto');

  expect(await ui.open('set-up-sokoto')).toBe('Canceled');
  const undos = [
    'Stop the timeout',
    'Archive the chatbot and its pipeline',
    'Delete the expiry pipeline',
    'Delete the Custom Actions',
  ];
  for (const label of undos) await ui.main.getByText(`Undo: ${label}`).first().waitFor();
  await screenshot('cancelled');
  expect((await ui.checklist('Delete the Custom Actions')).slice(-undos.length)).toEqual(ticked(undos));
  await screenshot('cancelled-checklist');
  expect(await rig.holdings()).toEqual(NOTHING);
});

test('a spec with mistakes shows as failed, with each mistake and its remedy', async () => {
  const requests = await rig.requestsOf(async () => {
    await ui.start('mistaken', kano({ descripton: 'A slip.', interviews: [] }));
    await rig.jobs.wait('mistaken');
  });

  expect(await ui.open('mistaken')).toBe('Failed');
  await ui.main.getByText('Check the spec: ').first().waitFor();
  await screenshot('failed');
  expect(await ui.checklist('Check the spec')).toEqual([
    expect.stringMatching(/^\/descripton: .* Did you mean .description.\?$/),
    '/interviews: The spec has no interviews. Add one, with an id and questions.',
    '✗ Check the spec',
  ]);
  await screenshot('failed-checklist');
  expect(requests).toEqual([]);
});

test('a job that failed can be run again from its own input', async () => {
  rig.ocs.faults.inject({ kind: 'form-error', route: 'chatbot.create' });
  const { id, status } = await rig.apply(kano({ key: 'again' }));
  expect(status).toBe('failed');

  await ui.startLike(id, 'once-more', 'again');

  expect(await rig.jobs.wait('once-more')).toMatchObject({ status: 'succeeded', bots: [{ key: 'again' }] });
  expect((await rig.holdings()).chatbots).toMatchObject([{ name: 'Kano Interviews', published: {} }]);
});

test('Markdown and HTML in names stay text', async () => {
  const name = '<img src=/x> ![a](/y) **b** $c$ 1/2 http://d &lt; `e` \\ #%,;?@^_{|}~+ -- (c) <script>f</script>';
  const action = '<b>x</b> [y](/z) *w*';
  const paths = { '/stock': { get: { operationId: 'stock', responses: { 200: { description: 'OK' } } } } };
  const schema = { openapi: '3.0.0', info: { title: 'Stock', version: '1' }, paths };
  const link = [{ operation: 'stock', nodes: ['interview-te001'] }];
  const actions = [{ name: action, server_url: 'https://hq.example.org', schema, link }];
  // Not from the form, so that the job has a summary too.
  const { id } = await rig.apply(kano({ key: 'marked', name, actions }));

  expect(await ui.open(id)).toBe('Completed');
  await ui.main.getByText(`Add the ${action} action`).first().waitFor();
  await screenshot('marked');
  await ui.tab('Event History');
  await ui.main.getByText('Workflow Execution Completed').first().waitFor();
  await ui.main.getByText(`Add the ${action} action`).first().waitFor();
  expect(await ui.checklist('Publish')).toContain(`✓ Add the ${action} action`);
  await screenshot('marked-checklist');
  expect(await ui.details.locator('strong').first().textContent()).toBe(`Set up ${name} (marked)`);
  expect((await ui.summary.textContent())?.trim()).toBe(`Set up ${name.slice(0, 45).trim()}`);
  expect(await ui.summary.locator('p *').count()).toBe(0);
  expect(await ui.details.locator(':not(p, ul, li, strong)').allTextContents()).toEqual(['Open in OCS']);
  expect((await rig.holdings()).chatbots).toMatchObject([{ name }]);
  expect(browser.refused).toEqual([]);
});
