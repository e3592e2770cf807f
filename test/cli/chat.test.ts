import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { chat, readSpecs } from '../../src/index.js';
import { connect } from '../mcp/support.js';
import { runCommand } from '../support/command.js';

const STUDY = fileURLToPath(new URL('../../examples/study.yaml', import.meta.url));
const REPLIES = ['2', 'Oui', '0', '', '1', '2020-01-02', 'non', 'La pluie', 'PASSER'];

test('the command, the library and MCP hold the same interview, with no settings', async () => {
  const { stdout, stderr } = await runCommand(['chat', STUDY, '--json'], { input: REPLIES.join('\r\n') });
  const result = JSON.parse(stdout);
  expect(result).toMatchObject({ outcome: 'completed', report: { end_reason: 'completed' } });
  expect(result.answers).toEqual({
    visits: 0,
    travel: 'foot',
    restocked: '2020-01-02',
    ran_out: 'no',
    hardest: 'La pluie',
    more: null,
  });
  expect(stderr.trim()).toBe('Note: There is no model offline, so no follow-up question is asked.');

  const agent = await connect({});
  onTestFinished(() => agent.close());
  const same = { ...result, report: { ...result.report, last_bot_interaction_date: expect.any(String) } };
  expect(await agent.ok('try_interview', { spec: readFileSync(STUDY, 'utf8'), replies: REPLIES })).toEqual(same);
  expect(await chat((await readSpecs([STUDY]))[0]?.spec as never, { replies: REPLIES })).toEqual(same);

  const code = 'def main(input, **kwargs):\n    return 1 / 0\n';
  const nodes = [{ name: 'own', type: 'CodeNode', params: { code }, between: ['state', 'end'] }];
  const spec = { key: 'k', name: 'K', conducted_by: 'code', interviews: [{ id: 'a', questions: ['Why?'] }], nodes };
  expect(await agent.ok('try_interview', { spec })).toMatchObject({ notes: [expect.stringContaining('left out')] });
});

test('piped, it prints the conversation, and keeps a reply from steering the terminal', async () => {
  const { stdout } = await runCommand(['chat', STUDY, '--language', 'en'], { input: 'yes\n\u001b[2J\n12\n' });
  expect(stdout).toMatch(/> yes\n\n.*How many homes.*> \\u001b\[2J.*Outcome: in_progress\n/s);
});
