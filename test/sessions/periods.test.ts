import { expect, test } from 'vitest';
import type { ResultsQuery } from '../../src/app/results.js';
import { DONE, HOUR, useField } from './field.js';

const DAY = 24 * HOUR;
const field = useField();

test('a report is sent however long its interview took, and falls in the period of its finish alone', async () => {
  const bot = await field.bot({ expiry: field.report('expiry', { after: '6 weeks' }) });
  (await bot.worker('silent').start()).wait(43 * DAY);
  await bot.worker('open').start();
  const slow = await bot.worker('+255700111222').start();
  slow.wait(29 * DAY);
  field.answer(503);
  await slow.write(DONE);
  field.answer();
  slow.wait(6 * DAY);

  const found = async (query: ResultsQuery) => (await bot.results(query)).interviews.map((each) => each.participant_id);
  const periods = () =>
    Promise.all([
      found({ since: '7d' }),
      found({ since: '7d', before: '2d', by: 'finish' }),
      found({ since: '2d', before: '1h', by: 'finish' }),
    ]);
  const expected = [['open'], ['+255700111222'], ['silent']];
  expect(await periods()).toEqual(expected);
  await bot.reconcile();
  expect(field.stored()).toEqual(['completion a +255700111222', 'expiry a silent']);
  expect(await periods()).toEqual(expected);

  expect(await found({ participant: "'+255 700 111 222\u200f" })).toEqual(['+255700111222']);
  expect(await found({ participant: '', cohort: ' ', since: '' })).toHaveLength(3);
  await expect(found({ since: '1d', before: '2d' })).rejects.toThrow('the period is empty');
});
