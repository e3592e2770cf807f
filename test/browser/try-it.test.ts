import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import AxeBuilder from '@axe-core/playwright';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { AMINA, bot, HEADER, startConsole, type TestConsole, visitor } from '../console/support.js';
import { openChromium } from './chromium.js';

const PICTURES = process.env.BOTWRIGHT_TEST_SCREENSHOTS;
const STUDY = parse(readFileSync(new URL('../../examples/study.yaml', import.meta.url), 'utf8'));
const MARKUP = '<img src=x> "rain" & mud';

let site: TestConsole;
let browser: Awaited<ReturnType<typeof openChromium>>;
beforeAll(async () => {
  site = await startConsole((hq) => [STUDY, bot('kano', hq, { conducted_by: 'code' })]);
  browser = await openChromium(site.url);
}, 600_000);
afterAll(async () => {
  await browser?.close();
  await site?.close();
});

async function inspect(name: string) {
  const { page } = browser;
  for (const [size, width] of Object.entries({ narrow: 360, wide: 1200 })) {
    await page.setViewportSize({ width, height: 800 });
    if (PICTURES) {
      mkdirSync(PICTURES, { recursive: true });
      await page.screenshot({ path: join(PICTURES, `${name}-${size}.png`), fullPage: true });
    }
    const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
    expect.soft(violations.map(({ id, nodes }) => `${id}: ${nodes[0]?.html}`)).toEqual([]);
    expect.soft(await page.evaluate('document.documentElement.scrollWidth'), `${name}, ${size}`).toBe(width);
  }
}

/** By the keyboard alone: the field has the focus on each page. */
async function reply(...texts: string[]) {
  const { page } = browser;
  for (const text of texts) {
    await page.locator('#reply:focus').waitFor();
    await page.keyboard.insertText(text);
    await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
  }
}

test('a manager tries an interview in French, on a bot that is not set up', async () => {
  const { page } = browser;
  await page.goto('/bots/study');
  await page.getByLabel('Name').fill(AMINA.name);
  await page.keyboard.press('Tab');
  await page.keyboard.type(`${AMINA.password}\n`);
  await page.getByRole('link', { name: 'Try it' }).click();
  await page.locator('main:not([data-refresh]) table').waitFor();
  await inspect('try-choice');
  await page.getByRole('link', { name: 'Try week1 in French' }).click();
  await reply('Oui', '0', '2');
  await inspect('try-chat');
  await reply('2020-01-02', 'non', MARKUP, 'PASSER');
  await inspect('try-end');
  expect(await page.locator('.kept').innerText()).toMatch(/travel\s+bicycle.*more\s+Skipped.*end_reason\s+completed/s);
  expect(await page.locator('main').getByText(MARKUP, { exact: true }).count()).toBe(2);
  expect(page.url()).toBe(`${site.url}/bots/study/try?interview=week1&language=fr`);
});

test("with no script, a sheet's new interview is tried before it is confirmed, and a page can be sent twice", async () => {
  const manager = visitor(site.url);
  await manager.signIn();
  const review = await manager.upload(`${HEADER}\nkano,08KAN,te009,,Referrals,"Whom?\nWhere?"`);
  const path = `${review.html.querySelector('a.try')?.getAttribute('href')}?interview=te009`;
  const first = await manager.get(path);
  expect((await manager.post(path, { ...first.fields, csrf: '', reply: 'A child' })).status).toBe(403);
  const second = await manager.post(path, { ...first.fields, reply: 'A child' });
  for (const reply of ['Kano', 'Dala']) {
    expect((await manager.post(path, { ...second.fields, reply })).text).toMatch(
      new RegExp(`Completed.*q1 ?A child ?q2 ?${reply}.*interview_id ?te009`),
    );
  }
  expect((await manager.post(path, { ...second.fields, replies: '{' })).status).toBe(422);
});

test('a manager uploads an XLSForm from a bot’s page, and tries it before adding it', async () => {
  const { page } = browser;
  await page.goto('/bots/kano');
  await page.getByRole('link', { name: 'Add an interview from a form' }).click();
  await page.getByLabel('XLSForm').setInputFiles('examples/visits.xlsx');
  await page.getByLabel('Cohort', { exact: true }).fill('09KAN');
  await inspect('form');
  await page.getByRole('button', { name: 'Check the form' }).click();
  await page.getByText('visits on day 1').waitFor();
  await inspect('form-review');
  await page.getByRole('link', { name: /Try it/ }).click();
  await page.getByText('Weekly Visits').first().waitFor();
});
