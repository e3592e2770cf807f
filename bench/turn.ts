/*
 * How long a participant waits for a turn that code conducts, with no follow-up, in an interview of 10 questions and in
 * one of 200. The baseline is a hand-built bot whose one Code Node gives the message back.
 *
 * Each message goes through OCS's API channel, which answers when the turn is over, so no queue or phone is timed. Every
 * message goes to both bots, in alternating order, and the ratio is the median of those pairs. The bot has two languages,
 * consent, both reports, and questions of every type with constraints and conditions, as a real one would.
 *
 * The target is for a real OCS, which BOTWRIGHT_TEST_OCS=1 and the OCS_* variables name. Its Team needs the auth provider
 * "HQ key". On the sandbox the ratios are shown and not judged. A size, as in `turn=50`, is the least number of pairs.
 */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { readSpecs } from '../src/spec/files.js';
import type { Question, Spec } from '../src/spec/types.js';
import { runCommand } from '../test/support/command.js';
import { chain, node, Person } from '../test/support/person.js';
import { openStage, realOcs } from './batch-stage.js';
import { Figures, median, secondsOf } from './figures.js';

const ECHO = 'def main(input, **kwargs):\n    return input';
/** To the questions of examples/study.yaml, in turn. */
const ANSWERS = [
  'about 12 homes',
  '2.5',
  '1',
  '5 March 2024',
  'Yes.',
  '1 and 3',
  'The road was flooded. '.repeat(8),
  'No.',
];

type Env = Record<string, string>;

/** The study, with its questions repeated until there are enough. */
function studyOf(study: Spec, count: number): Spec {
  const own = study.interviews[0]?.questions as Question[];
  const questions = Array.from({ length: count }, (_, index) => {
    const round = Math.floor(index / own.length);
    const question = own[index % own.length];
    const text = JSON.stringify({ ...question, name: `${question?.name}${round}`, probe: undefined });
    return JSON.parse(text.replace(/\$\{(\w+)\}/g, `\${$1${round}}`));
  });
  const key = `turns-${count}`;
  return { ...study, key, name: key, channels: [], interviews: [{ id: 'week1', questions }] };
}

async function api(env: Env, path: string, body?: object): Promise<unknown> {
  const reply = await fetch(env.OCS_BASE_URL + path, {
    method: body ? 'POST' : 'GET',
    headers: { 'x-api-key': env.OCS_API_TOKEN ?? '', 'content-type': 'application/json' },
    body: body && JSON.stringify(body),
  });
  if (!reply.ok) throw new Error(`${path} answered ${reply.status}.`);
  return reply.json();
}

/** A new test Session, for which no report is sent. Gives the function that writes in it. */
async function openChat(env: Env, bot: string): Promise<(message: string) => Promise<string>> {
  const who = env.OCS_USERNAME;
  const start = { experiment: bot, participant: who, state: { botwright_verify: true } };
  const { id: session } = z.object({ id: z.string() }).parse(await api(env, '/api/sessions/', start));
  const data = { interview_id: 'week1', cohort_id: 'c', participant_id: session, language: 'en' };
  await api(env, '/api/participants', { identifier: who, platform: 'api', data: [{ experiment: bot, data }] });
  const answer = z.object({ response: z.string() });
  return async (message) =>
    answer.parse(await api(env, `/channels/api/${bot}/incoming_message`, { message, session })).response;
}

/** The seconds of each turn of one whole interview: the echo's, and ours. */
async function interview(env: Env, echoBot: string, bot: string, count: number): Promise<[number, number][]> {
  const [echo, ours] = [await openChat(env, echoBot), await openChat(env, bot)];
  const messages = [
    'Hello',
    'yes',
    ...Array.from({ length: count }, (_, index) => ANSWERS[index % ANSWERS.length] ?? ''),
  ];
  const pairs: [number, number][] = [];
  let reply = '';
  for (const [index, message] of messages.entries()) {
    const first = index % 2 === 0 ? await secondsOf(() => echo(message)) : undefined;
    const seconds = await secondsOf(async () => (reply = await ours(message)));
    pairs.push([first ?? (await secondsOf(() => echo(message))), seconds]);
  }
  if (!reply.includes('complete')) throw new Error(`The interview did not end. The last reply was: ${reply}`);
  return pairs;
}

async function echoBotOf(person: Person): Promise<string> {
  const bot = await person.createBot('Echo');
  await person.saveGraph(bot.pipelineId, chain(node('echo', 'CodeNode', { code: ECHO })));
  await person.publish(bot);
  return bot.uuid;
}

export async function run(leastPairs = 100): Promise<boolean> {
  const figures = new Figures();
  const home = mkdtempSync(join(tmpdir(), 'botwright-turn-'));
  const stage = await openStage();
  // With no proxy between, whose time would count on both sides and so flatter the ratio.
  const env = { ...stage.env, ...(realOcs && { OCS_BASE_URL: process.env.OCS_BASE_URL ?? '' }) };
  try {
    const [study] = await readSpecs(['examples/study.yaml']);
    const person = await Person.signIn(env);
    const echoBot = await echoBotOf(person);
    for (const count of [10, 200]) {
      writeFileSync(join(home, 'bot.json'), JSON.stringify(studyOf(study?.spec as Spec, count)));
      const applied = await runCommand(['apply', 'bot.json', '--json'], {
        env: { ...env, BOTWRIGHT_HOME: home },
        cwd: home,
      });
      if (applied.status !== 0) throw new Error(`apply failed:\n${applied.stdout}${applied.stderr}`);
      const { uuid } = await person.bot(Number(/"chatbot_id":\s*(\d+)/.exec(applied.stdout)?.[1]));
      const pairs: [number, number][] = [];
      while (pairs.length < leastPairs) pairs.push(...(await interview(env, echoBot, uuid, count)));
      figures.show(`a turn, with ${count} questions`, 1000 * median(pairs.map(([, ours]) => ours)), 'ms');
      figures.show('  through a node that only echoes', 1000 * median(pairs.map(([echo]) => echo)), 'ms');
      const [name, ratio] = [`  the ratio (${pairs.length} pairs)`, median(pairs.map(([echo, ours]) => ours / echo))];
      if (realOcs) figures.atMost(name, ratio, 1.5, '×');
      else figures.show(name, ratio, '×');
    }
  } finally {
    await stage.close();
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
  return figures.allMet;
}
