// From an XLSForm to a workbook, by the commands that a researcher runs. It needs Debian's python3-openpyxl.
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { runCommand } from '../support/command.js';
import { scratchFolder } from '../support/temporal.js';
import { useStage } from './stage.js';

const stage = useStage();

const MARCH = { date: '2024-03-05T00:00:00' };
const chosen = (...names: string[]) => ({
  items: names.join(' '),
  ...Object.fromEntries(['ors', 'zinc', 'tests'].map((name) => [`items/${name}`, Number(names.includes(name))])),
});
/** A text that a spreadsheet would change or run, as the first answer and as the last. */
const typed = (badge: string, hardest: string) => ({
  language: 'en',
  replies: [badge, '0', '2024-03-05', 'no', hardest],
  row: { badge, visits: 0, restocked: MARCH, ran_out: 'no', hardest, not_relevant: 'distance travel items' },
});
const CHATS: Record<string, { language: string; replies: string[]; row: object; outcome?: string }> = {
  '0071234': {
    language: 'en',
    replies: ['007', 'about 12 homes', '2.5', 'on foot', '5 March 2024', 'Yes.', '1 and 3', 'The road'],
    row: {
      badge: '007',
      visits: 12,
      distance: 2.5,
      travel: 'foot',
      restocked: MARCH,
      ran_out: 'yes',
      ...chosen('ors', 'tests'),
      hardest: 'The road',
    },
  },
  '08': {
    language: 'fr',
    replies: ['08', '٣', '0,5 km', 'à vélo', '2024-03-05', 'Oui', 'SRO, zinc', 'SKIP'],
    row: {
      badge: '08',
      visits: 3,
      distance: 0.5,
      travel: 'bicycle',
      restocked: MARCH,
      ran_out: 'yes',
      ...chosen('ors', 'zinc'),
      skipped: 'hardest',
    },
  },
  '1E5': typed('1E5', '=1+1'),
  '+255700111222': typed('+255 700 111 222', '@SUM(A1:A2)'),
  '12345678901234567890': typed('12345678901234567890', '-2+3, "said" she; then\ttab\n\nand a new line'),
  '1-3': typed('1-3', "'Yan ƙasa <b>&amp;</b> 😀 المطر"),
  TRUE: typed('TRUE', `${'Ɗaya '.repeat(3000)}.`),
  '=A1': typed('2024-03-05', '#N/A'),
  halfway: {
    language: 'fr',
    replies: ['NA', '4', '7'],
    outcome: 'in_progress',
    row: {
      badge: 'NA',
      visits: 4,
      distance: 7,
      not_reached: 'travel restocked ran_out items hardest',
      stopped_at: 'travel',
    },
  },
  withdraws: {
    language: 'en',
    replies: ['B-17', 'STOP'],
    outcome: 'withdrew',
    row: { withheld: true, stopped_at: 'visits' },
  },
};

test('a form in two languages is imported, applied and answered, and the workbook holds what was typed', async () => {
  const [cwd, key] = [scratchFolder(), `form-${randomUUID().slice(0, 8)}`];
  async function run(...args: string[]) {
    const { status, stdout, stderr } = await runCommand(args, { env: stage.rig().env, cwd });
    expect(status, stderr).toBe(0);
    return stdout;
  }
  const spec = {
    ...parse(await run('import', resolve('examples/visits.xlsx'), '--key', key)),
    reading_time: '0',
    completion: stage.report('code', '/complete/'),
    expiry: stage.report('code', '/expire/'),
    channels: [{ platform: 'commcare_connect', bot_name: key }],
  };
  writeFileSync(join(cwd, 'bot.json'), JSON.stringify(spec));
  stage.keep(spec);
  const [{ public_id }] = JSON.parse(await run('apply', 'bot.json', '--json')).bots;
  const ids = { interview_id: 'visits', cohort_id: '08' };
  await Promise.all(
    Object.entries(CHATS).map(async ([participant_id, { language, replies }]) => {
      const session = await stage.newParticipant(public_id).start({ ...ids, participant_id, language });
      for (const text of ['Hello', ...replies]) await session.say(text);
    }),
  );

  const read = (file: string) =>
    JSON.parse(execFileSync('/usr/bin/python3', [resolve('test/chat/read_workbook.py'), file], { cwd }).toString());
  await run('answers', 'bot.json', '--out', 'answers.xlsx');
  const { visits, codebook, ...otherTabs } = read('answers.xlsx');
  const time = { date: expect.stringMatching(/^2\d{3}-/) };
  const expected = Object.entries(CHATS).map(([participant_id, { language, row, outcome = 'completed' }]) => ({
    ...{ bot: key, participant_id, ...ids, outcome, language, version: codebook[0].version, withheld: false },
    ...{ started_at: time, ...(outcome !== 'in_progress' && { finished_at: time }), session_id: expect.any(String) },
    ...row,
  }));
  const byId = (rows: { participant_id: string }[]) => Object.fromEntries(rows.map((row) => [row.participant_id, row]));
  expect([visits.length, byId(visits), otherTabs]).toEqual([10, byId(expected), {}]);
  expect(codebook).toContainEqual(
    expect.objectContaining({ column: 'items/ors', choice: 'ors', 'label:en': 'ORS', 'label:fr': 'SRO' }),
  );

  await run('answers', 'bot.json', '--transcripts', '--out', 'chats.xlsx');
  const { transcripts } = read('chats.xlsx');
  for (const [id, { replies, outcome }] of Object.entries(CHATS)) {
    const theirs = transcripts.filter(({ participant_id, from }) => participant_id === id && from === 'participant');
    expect(theirs.map(({ text }) => text)).toEqual(outcome === 'withdrew' ? [] : ['Hello', ...replies]);
  }
  await run('results', 'bot.json', '--report', 'pay.xlsx');
  expect(Object.keys(byId(read('pay.xlsx').results)).sort()).toEqual(Object.keys(CHATS).sort());
});
