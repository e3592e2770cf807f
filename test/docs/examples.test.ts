// Every example in the docs is given to the code that would read it, and everything that they name must exist.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importForm } from '../../src/app/import.js';
import { ENV_TEMPLATE, SPEC_TEMPLATE } from '../../src/cli/templates.js';
import { onboardSpecs, readSheetFile } from '../../src/sheet/index.js';
import { readSpecs } from '../../src/spec/files.js';
import { builtProgram } from '../support/program.js';
import { commandFaults, commandsIn, spanFaults, withSubcommands } from './command-lines.js';
import { csvFaults, faultsOf, jsonFaults, yamlFaults } from './data.js';
import { linkFaults, mentionFaults, pathFaults, scriptFaults, settingFaults } from './names.js';
import { type Page, type Piece, readPage } from './page.js';
import { typeErrors } from './programs.js';
import { filesIn, PAGES, ROOT, SOURCES } from './project.js';

/** The kinds of block that nothing here can read. Only the settings, scripts and `$` lines in them are checked. */
const UNCHECKED: Record<string, string> = {
  text: 'output, a conversation, a diagram or a pattern',
  diff: 'output',
  mermaid: 'a diagram, which only a browser can draw',
  python: "a researcher's script, which needs pandas",
  r: "a researcher's script, which needs R",
  nginx: "another program's configuration",
};

const fence = (kind: string, text: string) => `\`\`\`${kind}\n${text}\n\`\`\``;
/** A page with one mistake for each check, and what the check must say. */
const MISTAKES = Object.entries({
  'there is no docs/gone.md': '[a](gone.md)',
  'there is no docs/images/gone.png': '![a](images/gone.png)',
  'there is no docs/gone.png': '<img src="gone.png">',
  'docs/sample.md has no heading #gone': '# Here\n[a](#here) [b](#gone)',
  'commands.md has no heading #aply': '[a](reference/commands.md#apply) [b](reference/commands.md#aply)',
  'there is no src/gone.ts': '`src/index.ts` and `src/gone.ts`',
  'there is no examples/gone.yaml': fence('sh', 'botwright plan examples/gone.yaml'),
  'no setting OCS_URL': '`OCS_BASE_URL`, `BOTWRIGHT_SECRET_KANO` and `OCS_URL`',
  'no setting BOTWRIGHT_TEST_GONE': '`BOTWRIGHT_TEST_OCS` and `BOTWRIGHT_TEST_GONE`',
  'no script tests': '`npm run lint` and `npm run tests`',
  'botwright aply --help: error': '`botwright aply --help`',
  "unknown option '--aprove'": '`botwright review --reason` and `review --aprove`',
  'no command has the flag --purne': '`--prune` and `--purne`',
  'botwright jobs list: error': fence('sh', 'cd bots && npx botwright jobs list'),
  "required option '--to": fence('sh', 'botwright rollback bot.yaml \\\n  --yes  # not --to 4'),
  'whole number': fence('console', '$ A=b botwright jobs --limit many > out.txt\nbotwright is only output here'),
  "unknown option '--jsn'": fence('text', '$ botwright results bot.yaml --jsn'),
  'has no interviews': fence('yaml', 'key: kano\nname: Kano'),
  '"remindr"': fence('yaml', 'remindr: { after: 6h, message: Hello }'),
  'not a duration': fence('yaml', 'reminder: { after: soon, message: Hello }'),
  '"gone"': fence('yaml', '- { label: Why, relevant: "$' + '{gone} = 1" }'),
  comment: fence('yaml', 'questions:\n  - What is the # of homes?'),
  SyntaxError: fence('json', '{ "id": … }'),
  'status: Invalid': fence('json', '{ "id": "a", "status": "done", "bots": [] }'),
  'a field that its schema lacks': fence('json', '{ "id": "a", "status": "queued", "bots": [], "colour": 1 }'),
  "unknown option '--bot'": fence(
    'json',
    '{ "mcpServers": { "a": { "command": "botwright", "args": ["mcp", "--bot"] } } }',
  ),
  te009: fence('csv', 'bot,cohort_id,next_interview,frequency_days\nkano,08TRS,te009,9999'),
  'Invalid Record Length': fence('csv', 'participant_id,outcome\nc1f3'),
  "no exported member 'gone'": fence('ts', "import { gone } from 'botwright';"),
  "'gone' does not exist": fence('js', "import { loadSettings } from 'botwright';\nloadSettings().gone;"),
  'a block of kind "toml"': fence('toml', 'a = 1'),
  'a block of kind ""': '    indented',
}).map(([said, text]) => ({ said, page: readPage('docs/sample.md', text) }));

const blocks = [...PAGES, ...MISTAKES.map(({ page }) => page)].flatMap((page) => page.blocks);
const compiled = typeErrors(blocks.filter(({ kind }) => kind === 'ts' || kind === 'js'));

const shellFaults = (script: string) =>
  commandsIn(script).flatMap((words) => [...commandFaults(words, true), ...words.flatMap(pathFaults)]);

function blockFaults(block: Page['blocks'][number]): string[] | Promise<string[]> {
  const { kind, text } = block;
  if (kind === 'yaml') return yamlFaults(text);
  if (kind === 'json') return jsonFaults(text);
  if (kind === 'csv') return csvFaults(text);
  if (kind === 'sh') return shellFaults(text);
  if (kind === 'console' || kind in UNCHECKED)
    return shellFaults((text.match(/(?<=^\$ )(.*\\\n)*.*/gm) ?? []).join('\n'));
  return compiled.get(block) ?? [`a block of kind "${kind}" is not checked. Mark it as "text", or as a kind that is`];
}

async function pageFaults(page: Page): Promise<string[]> {
  const at = async <T extends Piece>(pieces: T[], check: (piece: T) => string[] | Promise<string[]>) => {
    const faults = await Promise.all(pieces.map((piece) => faultsOf(() => check(piece))));
    return pieces.flatMap(({ line }, index) => faults[index]?.map((fault) => `${page.path}:${line}: ${fault}`) ?? []);
  };
  const lines = page.text.split('\n').map((text, index) => ({ text, line: index + 1 }));
  return [
    ...(await at(page.blocks, blockFaults)),
    ...(await at(page.spans, ({ text }) => [...spanFaults(text), ...pathFaults(text)])),
    ...(await at(page.links, ({ text }) => linkFaults(text, page))),
    ...(await at(lines, ({ text }) => [...settingFaults(text), ...scriptFaults(text)])),
  ];
}

test.each(PAGES.map((page) => [page.path, page] as const))('%s', async (_, page) => {
  expect(await pageFaults(page)).toEqual([]);
});

test.each(MISTAKES)('the checks find: $said', async ({ said, page }) => {
  expect(await pageFaults(page)).toEqual([expect.stringContaining(said)]);
});

test('every page that the code, the examples or the deployment mentions exists', () => {
  expect([...SOURCES].flatMap(([path, text]) => mentionFaults(text).map((fault) => `${path}: ${fault}`))).toEqual([]);
  expect(mentionFaults('See docs/README.md, and docs/gone.md.')).toEqual(['there is no docs/gone.md']);
});

test("every command's help has examples, and they parse", async () => {
  for (const command of withSubcommands(await builtProgram())) {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    const [examples = ''] = /(?<=^Examples:\n)( {2}botwright .*\n)+/m.exec(help) ?? [];
    expect(examples, command.name()).toContain(` ${command.name()}`);
    expect([...shellFaults(examples), ...settingFaults(help)]).toEqual([]);
  }
});

test("init's spec is valid with all its comments switched on, and its files name what exists", async () => {
  const spec = SPEC_TEMPLATE.replace(/^# (?=[a-z_]+:| {2})/gm, '').replace('languages: [en, fr]', '');
  expect(spec).toMatch(/^cohorts:\n {2}- id/m);
  expect(await faultsOf(() => yamlFaults(spec))).toEqual([]);
  const text = SPEC_TEMPLATE + ENV_TEMPLATE;
  expect([...settingFaults(text), ...(text.match(/botwright [^`]*(?=`)/g) ?? []).flatMap(spanFaults)]).toEqual([]);
});

test.each(filesIn('examples'))('%s is valid', async (file) => {
  const path = join(ROOT, file);
  if (file.endsWith('.xlsx')) return expect((await importForm(path)).spec.interviews).toHaveLength(1);
  if (file.endsWith('.csv')) {
    const [sheet, kano] = [await readSheetFile(path), await readSpecs([join(ROOT, 'examples/kano.yaml')])];
    const isOfKano = sheet.rows.every(({ cells }) => cells.bot?.text === 'kano');
    const [made] = kano.map(({ spec }) => onboardSpecs(sheet, isOfKano ? { bots: [spec] } : { template: spec }));
    return expect(made?.warnings).toEqual([]);
  }
  // An OpenAPI document is checked with the spec that names it.
  const named = [...SOURCES].find(
    ([each, text]) => each.startsWith('examples/') && text.includes(`schema: ${file.slice(9)}`),
  );
  expect(await readSpecs([join(ROOT, named?.[0] ?? file)])).toMatchObject([{ warnings: [] }]);
});
