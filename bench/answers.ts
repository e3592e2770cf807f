// `npm run bench -- answers`, or `answers=20000`: exporting that many interviews of 30 answers, and a tenth as many.
//
// The bot is on the sandbox, with five interview ids. Of the answers, 20 are numbers and 10 are texts of 20 words, and
// they differ from one interview to the next. Each export is a new process with no local copy, timed from start to
// exit, so it reads every Session too. The baseline is a new process as well: it asks for pages of 1,500, one at a time,
// and writes each Session's answers as a line of JSON. BOTWRIGHT_BENCH_SIDES may name some of `xlsx`, `csv` and `long`.
import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readState, withState } from '../src/interview/state.js';
import type { JsonObject } from '../src/spec/types.js';
import { MAIN } from '../test/support/command.js';
import { chosenSides, Figures } from './figures.js';
import { DAY, openStudy, peakIn, timed } from './study.js';

const QUESTIONS = 30;
const FLAGS: Record<string, string[]> = {
  xlsx: ['--out', 'answers.xlsx'],
  csv: ['--out', 'answers.csv'],
  long: ['--long', '--out', 'long.csv'],
};
const WORDS = `the road was flooded and two of mothers had gone to market so I came back in evening with zinc ƙauye
  clinic child fever rain, bicycle phone "nobody" waited until morning because supplies were late again`.split(/\s+/);
const BARE = `
const { OCS_BASE_URL: ocs, OCS_API_TOKEN: key, BOT } = process.env;
for (let next = ocs + '/api/sessions/?page_size=1500&experiment=' + BOT, results; next; ) {
  ({ next, results } = await (await fetch(next, { headers: { 'x-api-key': key } })).json());
  process.stdout.write(results.map(({ state }) => JSON.stringify(state.progress.answers) + '\\n').join(''));
}`;

let seed = 1;
function below(limit: number): number {
  seed = (seed * 48_271) % 2_147_483_647;
  return seed % limit;
}

function withOtherAnswers(state: JsonObject): JsonObject {
  const { progress } = readState(state);
  if (!progress || Object.keys(progress.answers).length !== QUESTIONS) throw new Error('The interview is not whole.');
  const text = (): string => Array.from({ length: 20 }, () => WORDS[below(WORDS.length)]).join(' ');
  for (const [name, answer] of Object.entries(progress.answers))
    progress.answers[name] = typeof answer === 'number' ? below(200) : text();
  return withState(state, { progress });
}

export async function run(size = 100_000): Promise<boolean> {
  const [figures, sides] = [new Figures(), chosenSides(Object.keys(FLAGS))];
  const { home, env, ocs, originals, add, close } = await openStudy(QUESTIONS);
  const smaller = new Map<string, number>();
  try {
    let added = 0;
    for (const count of [size / 10, size]) {
      for (; added < count; added++) {
        const session = add(added, 'completed', (365 - (364 * added) / size) * DAY);
        session.state = withOtherAnswers(session.state as JsonObject);
      }
      const BOT = originals.completed.chatbot.uuid;
      const bare = await timed(['--input-type=module', '-e', BARE], { ...env, BOT }, home);
      figures.show(`${count}: the baseline`, bare.seconds, 's');
      for (const side of sides) {
        const [flags = [], copies] = [FLAGS[side], join(home, 'copies')];
        ocs.requests.length = 0;
        const args = [MAIN, 'answers', 'bot.json', ...flags];
        const { seconds, stderr } = await timed(args, { ...env, BOTWRIGHT_HOME: copies }, home);
        rmSync(copies, { recursive: true });
        const [at, file] = [`${count}, ${side}`, join(home, flags.at(-1) ?? '')];
        figures.show(`${at}: time`, seconds, 's');
        figures.show(`${at}: as a ratio to the baseline`, seconds / bare.seconds, '×');
        figures.show(`${at}: the file`, statSync(file).size / 1e6, 'MB');
        figures.atMost(`${at}: memory`, peakIn(stderr), 400, 'MB');
        const single = ocs.requests.filter(({ path }) => /^\/api\/(sessions\/.|participants)/.test(path));
        figures.exactly(`${at}: requests for a Session or a participant`, single.length, 0);
        if (side !== 'xlsx') {
          const rows = readFileSync(file).reduce((lines, byte) => lines + Number(byte === 10), -1);
          figures.exactly(`${at}: rows`, rows, side === 'long' ? count * QUESTIONS : count);
        }
        const before = smaller.get(side);
        if (before) figures.atMost(`${at}: as a ratio to a tenth as many`, seconds / before, 12, '×');
        smaller.set(side, seconds);
      }
    }
  } finally {
    await close();
  }
  return figures.allMet;
}
