// `npm run bench -- million`, or `million=100000`: the memory that a bot with so many interviews takes, on the sandbox.
//
// One interview in a thousand is open. `results --report` runs first, and so makes the local copy. Then `serve` runs, with
// its worker, and a visitor opens the bot's results, its last page, one cohort, a participant, an unknown id, an interview
// and the answers, and downloads the list. Each is a new process with Node's default heap, and the figure is its peak
// resident memory. A pause is the processor time that `serve` spends between two turns of its event loop, once it has
// been signed in to. Neither has a baseline. The sandbox needs about 2 GB, and the copy 3 GB of disk.
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { visitor } from '../test/console/support.js';
import { MAIN, startCommand } from '../test/support/command.js';
import { Figures, secondsOf } from './figures.js';
import { DAY, openStudy, peakIn, REPORT_PEAK, timed } from './study.js';

const TARGET_MB = 512;
const TOKEN = 'the-token-of-the-benchmark';
/** SIGUSR2 makes it forget the pauses of its start. */
const REPORT_PAUSE = `data:text/javascript,
const used = () => (({ user, system }) => (user + system) / 1e6)(process.cpuUsage());
let [before, longest] = [0, 0];
setInterval(() => ([longest, before] = [Math.max(longest, used() - before), used()]), 20).unref();
process.on('SIGUSR2', () => (longest = 0));
process.on('exit', () => console.error('pause', longest));`;

async function rowsIn(csv: AsyncIterable<Uint8Array>): Promise<number> {
  let lines = 0;
  for await (const bytes of csv) for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) lines++;
  return lines - 1;
}

export async function run(size = 1_000_000): Promise<boolean> {
  const figures = new Figures();
  const { home, env, ocs, add, close } = await openStudy();
  try {
    let last = '';
    for (let n = 0; n < size; n++) {
      const isOpen = n % 1000 === 999;
      last = add(n, isOpen ? 'in_progress' : 'completed', (isOpen ? 1 : 365 - (364 * n) / size) * DAY).id;
    }
    const results = await timed([MAIN, 'results', 'bot.json', '--report', 'all.csv'], env, home);
    figures.exactly('results --report: rows', await rowsIn(createReadStream(join(home, 'all.csv'))), size);
    figures.show('results --report: its time, as a first read', results.seconds, 's');
    figures.atMost('results --report: its memory', peakIn(results.stderr), TARGET_MB, 'MB');

    const node = ['--import', REPORT_PEAK, '--import', REPORT_PAUSE];
    const options = { env: { ...env, BOTWRIGHT_API_TOKEN: TOKEN }, cwd: home, node };
    const serve = startCommand(['serve', '--port', '0', '--bots', 'bot.json'], options);
    try {
      await serve.says(/Listening on \S+\n/);
      const url = /Listening on (\S+)/.exec(serve.output.stdout)?.[1] ?? '';
      const person = visitor(url);
      await person.signIn({ token: TOKEN });
      serve.child.kill('SIGUSR2');
      const headers = { cookie: [...person.cookies].map((pair) => pair.join('=')).join('; ') };
      const get = (path: string): Promise<Response> => fetch(url + path, { headers });
      const open = (path: string, wanted: string): Promise<number> =>
        secondsOf(async () => {
          for (; ; await sleep(500)) {
            const page = await (await get(`/results/kano${path}`)).text();
            if (page.includes(wanted)) return;
            if (!page.includes('data-refresh')) throw new Error(`The page ${path} lacks "${wanted}".`);
          }
        });
      const total = `of ${size.toLocaleString('en')} interviews completed`;
      figures.show("the console: the bot's results, at first", await open('', total), 's');
      ocs.requests.length = 0;
      figures.show('the console: its last page', await open('?page=999999', '>p0<'), 's');
      figures.show('the console: one cohort', await open('?cohort=c3', 'Download these'), 's');
      figures.show('the console: a participant', await open('?participant=connect-7', '>p7<'), 's');
      figures.show('the console: an unknown id', await open('?participant=nobody', 'None for'), 's');
      figures.exactly('the console: requests to OCS for those four', ocs.requests.length, 0);
      figures.exactly(
        'the console: rows downloaded',
        await rowsIn((await get('/results/kano/interviews.csv')).body as never),
        size,
      );
      figures.show('the console: an interview', await open(`/interviews/${last}`, 'The road was flooded'), 's');
      figures.show(
        'the console: the answers',
        await open('/answers', `From ${size.toLocaleString('en')} interviews`),
        's',
      );
    } finally {
      const { stderr } = await serve.stop();
      figures.show('the console: its longest pause', Number(/^pause (.+)$/m.exec(stderr)?.[1]), 's');
      figures.atMost('the console: its memory', peakIn(stderr), TARGET_MB, 'MB');
    }
  } finally {
    await close();
  }
  return figures.allMet;
}
