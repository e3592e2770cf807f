import type { Page } from 'playwright-core';
import { expect } from 'vitest';

const WORKFLOWS = '/namespaces/default/workflows';

/** The Temporal UI, as an operator works it. */
export function temporalUi(page: Page, taskQueue: string) {
  const field = (name: string) => page.getByRole('textbox', { name, exact: true });
  const main = page.getByRole('main');
  // conda-forge's CLI has an older UI, which gives neither this nor a job's status an accessible name.
  const data = main.locator('.cm-content').first();
  /** The UI renders Markdown in frames. The last one of the User Metadata tab holds the live details. */
  const frames = main.locator('iframe');
  const details = frames.last().contentFrame().locator('main');
  const tab = (name: string) => page.getByRole('tab', { name }).click();

  async function submit(id: string) {
    const answer = page.waitForResponse(
      (response) => response.request().method() === 'POST' && response.url().includes(`/workflows/${id}`),
    );
    await page.getByRole('button', { name: 'Start Workflow' }).click();
    expect((await answer).status()).toBe(200);
  }

  return {
    main,
    details,
    summary: frames.first().contentFrame().locator('main'),
    tab,

    async start(id: string, input: unknown) {
      await page.goto(`${WORKFLOWS}/start-workflow`);
      await field('Workflow ID').fill(id);
      await field('Task Queue').fill(taskQueue);
      await field('Workflow Type').fill('setUpBot');
      await data.click();
      await page.keyboard.insertText(JSON.stringify(input));
      // The form reads its editor only when that loses the focus.
      await data.blur();
      await submit(id);
    },

    /** Starts a job from the form that the UI fills in from an earlier one. */
    async startLike(earlier: string, id: string, key: string) {
      await page.goto(`${WORKFLOWS}/${earlier}`);
      await page.getByRole('button', { name: 'More Actions' }).click();
      await page.getByRole('menuitem', { name: 'Start Workflow Like This One' }).click();
      await page.waitForURL(/start-workflow/);
      await data.getByText(key).first().waitFor();
      await field('Workflow ID').fill(id);
      await submit(id);
    },

    /** Opens a job's page, and gives the status that Temporal shows. */
    async open(id: string) {
      await page.goto(`${WORKFLOWS}/${id}`);
      await page.getByRole('heading', { name: id }).waitFor();
      return (await main.getByTestId('workflow-status').first().textContent())?.trim();
    },

    /** The items of the live details, once one of them holds `awaited`. */
    async checklist(awaited: string) {
      await tab('User Metadata');
      await details.getByRole('listitem').filter({ hasText: awaited }).first().waitFor();
      return details.getByRole('listitem').allTextContents();
    },

    async cancel() {
      await page.getByRole('button', { name: 'Request Cancellation' }).click();
      const answer = page.waitForResponse((response) => new URL(response.url()).pathname.endsWith('/cancel'));
      await page.getByRole('dialog').getByRole('button', { name: 'Confirm' }).click();
      expect((await answer).status()).toBe(200);
    },

    /** The text of each row that a query lists, once `awaited` is among them. */
    async search(query: string, awaited: string) {
      await page.goto(`${WORKFLOWS}?query=${encodeURIComponent(query)}`);
      await page.getByRole('link', { name: awaited, exact: true }).waitFor();
      return page.locator('tbody tr').allInnerTexts();
    },
  };
}
