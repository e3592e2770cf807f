// A seeded programme in which everything goes wrong at once. SIMULATION_SEEDS=1-50 runs more of them.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { botOf, DONE, HOUR, LONG, MINUTE, useField } from './field.js';
import { startHome } from './homes.js';

const [FIRST = 1, LAST = FIRST] = (process.env.SIMULATION_SEEDS ?? '1-2').split('-').map(Number);
const PEOPLE = 8;
const ROUNDS = 5;
/** What HQ does with a report: whether it stores it, and what it answers. */
const MOODS = [
  [true, 200],
  [true, 500],
  [true, 504],
  [false, 500],
  [false, 502],
  [false, 503],
] as const;

const field = useField();

/** Each name has a sequence of its own, so that who comes first in a race does not change what the others draw. */
function dice(seed: number) {
  const rolls = new Map<string, number>();
  return <T>(name: string, among: readonly T[]): T => {
    rolls.set(name, (rolls.get(name) ?? 0) + 1);
    const mixed = fc.hash(`${seed} ${name} ${rolls.get(name)}`);
    return among[mixed % among.length] as T;
  };
}

test('each earned interview ends accepted or held, none is lost, and an HQ that honours report_id acts once', async () => {
  const questions = (id: string) => ({ id, questions: [`What about ${id}?`] });
  const interviews = [questions('a'), { ...questions('b'), conducted_by: 'code' }];
  const bot = await field.bot({ interviews, reading_time: '0' });
  const homes = await Promise.all([startHome(field.rig, 'own'), startHome(field.rig, 'shared')]);
  const bots = homes.map(({ rig }) => botOf(rig, bot.id, bot.spec));
  const met = { repeats: 0, held: 0 };

  for (let seed = FIRST; seed <= LAST; seed++) {
    field.rig.sandbox?.state.team.sessions.clear();
    field.rig.hq.state.domains.clear();
    const roll = dice(seed);
    const people = Array.from({ length: PEOPLE }, (_, index) => {
      const name = `s${seed}p${index}`;
      return { name, ...bot.worker(name), next: ['a', 'b'] };
    });
    const earned: string[] = [];
    const paid: string[] = [];
    const seen = new Set<string>();
    let [isMended, isBotsTurn] = [false, false];
    const ours = new Map<string, number>();
    field.hq().refuseReport = (report) => {
      const { report_id: id, participant_id: who, interview_id: interview } = report.body as Record<string, string>;
      // HQ never acknowledges the first person's.
      const moods = who === people[0].name ? MOODS.slice(1, 4) : isMended ? MOODS.slice(0, 1) : MOODS;
      const [stores, status] = roll(id, moods);
      if (!stores) return { status };
      field.hq().reports.push(report);
      if (!isBotsTurn) ours.set(id, (ours.get(id) ?? 0) + 1);
      if (seen.has(id)) met.repeats++;
      else if (report.key === 'completion-key') paid.push(`${who} ${interview}`);
      seen.add(id);
      return { status };
    };

    for (let round = 1; round <= ROUNDS; round++) {
      isBotsTurn = true;
      for (const person of people) {
        const isFirst = person === people[0] && round === 1;
        const act = isFirst
          ? 'finishes'
          : roll(person.name, ['finishes', 'finishes', 'stops', 'is silent', 'thanks', 'rests']);
        if (act === 'thanks' && earned.at(-1)?.startsWith(`${person.name} `)) await person.say('Thank you');
        const id =
          act === 'thanks' || act === 'rests' || (person === people[0] && !isFirst) ? undefined : person.next.shift();
        if (!id) continue;
        await person.start(id);
        if (act !== 'is silent') await person.write();
        if (act !== 'finishes') continue;
        await person.write(DONE);
        earned.push(`${person.name} ${id}`);
      }
      const passed = roll('time', [15 * MINUTE, HOUR, LONG]);
      for (const person of people) {
        person.wait(passed);
        await person.timeout();
      }
      isBotsTurn = false;
      for (const [index, home] of homes.entries())
        home.dieAt(
          roll(`write ${index}`, [1, 2, 3, 4, 5, 6, 99]),
          roll('answered', [true, false]),
          roll('then', ['resumed', 'lost']),
        );
      await Promise.all([bots[0].watch(), bots[1].reconcile()]);
    }

    isMended = true;
    for (const home of homes) home.spare();
    for (let run = 0; run <= 10; run++) {
      for (const person of people) person.wait(LONG);
      if ((await bots[run % 2].reconcile()).reports?.owed === 0) break;
    }

    const context = `seed ${seed}`;
    const results = (await bot.results()).interviews;
    const nameOf = ({ participant_id, interview_id }: (typeof results)[number]) => `${participant_id} ${interview_id}`;
    const completed = results.filter(({ outcome }) => outcome === 'completed');
    expect(completed.map(nameOf).sort(), context).toEqual(earned.toSorted());
    expect(
      results.filter(({ owed, held }) => owed && !held),
      context,
    ).toEqual([]);
    for (const each of completed) {
      const times = paid.filter((name) => name === nameOf(each)).length;
      if (each.reported) expect(times, `${context}, ${nameOf(each)}`).toBe(1);
      else expect([each.held, each.uncertain, times <= 1], context).toEqual([expect.any(String), true, true]);
    }
    expect(
      paid.filter((name) => !earned.includes(name)),
      context,
    ).toEqual([]);
    const expired = field
      .stored()
      .flatMap((report) => /^expiry (\w+) (\w+)$/.exec(report)?.slice(1).reverse().join(' ') ?? []);
    expect(
      expired.filter((name) => earned.includes(name)),
      context,
    ).toEqual([]);
    expect(Math.max(...ours.values()), context).toBeLessThanOrEqual(10);
    met.held += completed.filter(({ held }) => held).length;
  }

  // Or the run has shown nothing.
  expect([met.repeats, met.held, ...homes.map((home) => home.deaths())].map(Boolean)).toEqual([true, true, true, true]);
}, 1_800_000);
