import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { planMarkdown } from '../../src/cli/plan-markdown.js';
import { cliFixture } from '../support/cli-fixture.js';
import { SECRETS } from '../support/rig.js';

const rendered = (markdown: string) => new MarkdownIt({ html: true }).render(markdown);
const outsideCode = (markdown: string) => rendered(markdown).replace(/<code.*?<\/code>/gs, '');
const MARKUP = '@everyone ``` `` <img src=x> [x](y)\n```\n# x';

test("the workflow's commands plan and apply a change to a bot that was imported", async () => {
  const { run, cwd, writes } = await cliFixture();
  const workflow = readFileSync('deploy/github-workflow.yml', 'utf8');
  const [plan, apply] = [...workflow.matchAll(/--no-install botwright (.*?)(?: >.*)?$/gm)].map(([, line]) => line);
  const { url } = (await run('apply bot.json --json')).json().bots[0];
  const { stdout: yaml } = await run(`import --chatbot ${url}`);
  mkdirSync(join(cwd, 'bots'));
  const commit = (text: string) => writeFileSync(join(cwd, 'bots/kano.yaml'), text);

  commit(`${yaml}nmae: Kano\n`);
  const refused = await run(plan);
  expect([refused.status, refused.stdout]).toEqual([
    2,
    expect.stringMatching(/No plan could be made.*kano\.yaml:\d+.*nmae/s),
  ]);

  commit(
    `${yaml.replace(/after: \w+/, 'after: 3h')}description: ${JSON.stringify(`${MARKUP} ${SECRETS.BOTWRIGHT_SECRET_PARTNER}`)}\n`.replace(
      /^description: [^"].*\n/m,
      '',
    ),
  );
  const before = writes();
  const { status, stdout } = await run(plan);
  expect([status, writes()]).toEqual([0, before]);
  expect(rendered(stdout)).toMatch(
    /<h3><code>kano<\/code>: \d+ changes.*would ask.*language-diff.*\+ +@everyone.*\[secret\]/s,
  );
  expect(outsideCode(stdout)).not.toMatch(/@everyone|<img|<h1/);
  expect(stdout).not.toContain('sEcReT');

  expect((await run(apply)).status).toBe(0);
  expect((await run('plan bots/ --check')).status).toBe(0);
});

test.each([1, 30, 800])(
  'a plan of %i large bots fits a comment, keeps text as text, and leads with what stops',
  (bots) => {
    const change = { action: 'update', resource: 'node', name: MARKUP, diff: `+${MARKUP}\n`.repeat(700 / bots + 1) };
    const plans = Array.from({ length: bots }, (_, index) => ({
      key: `bot-${index}`,
      chatbot_id: index,
      url: null,
      changes: Array(5).fill(change),
      drift: [],
      notes: [MARKUP],
      error: index === bots - 1 ? { type: 'urn:botwright:problem:conflict', detail: MARKUP } : undefined,
    }));
    const markdown = planMarkdown(plans);
    expect(markdown.length).toBeLessThan(65_536);
    expect(outsideCode(markdown)).not.toMatch(/@everyone|<img|<h1|<a/);
    expect(markdown).toMatch(
      new RegExp(`^[^#]*## Botwright plan[^#]*stop for 1 bot[^#]*shortened[^#]*### \`bot-${bots - 1}\``),
    );
  },
);
