import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import type { Account } from '../../src/connect/accounts.js';
import { createConnect } from '../../src/connect/client.js';
import { matchOf, opportunitiesIn } from '../../src/connect/cohorts.js';
import { paymentOf } from '../../src/connect/payment.js';
import { type Opportunity, type Visit, visitSchemaFor, type Work } from '../../src/connect/rows.js';
import { suitabilityOf } from '../../src/connect/suitability.js';
import { tie } from '../../src/connect/tie.js';
import { Secret } from '../../src/secret.js';
import { inspectSpec } from '../../src/spec/check.js';

const DAY = 86_400_000;
const NOW = Date.parse('2026-05-10T12:00Z');
const OPPORTUNITY: Opportunity = {
  id: 1,
  name: 'Kano 08TRS',
  is_active: true,
  start_date: '2026-05-01',
  end_date: '2026-06-30',
  max_visits_per_user: 3,
  daily_max_visits_per_user: 1,
  budget_per_user: 1500,
  total_budget: 3000,
  currency: 'NGN',
  deliver_app: { cc_domain: 'kano', cc_app_id: 'app' },
};
const INVITEE = { username: 'w', date_claimed: '2026-05-01', suspended: false, payment_accrued: 500, claim_limits: [] };

const visit = (more: Partial<Visit> = {}): Visit => ({
  ...{ username: 'w', entity_id: 'e', deliver_unit_id: 1, completed_work_id: 1, interview: 'a', reason: '' },
  ...{ visit_date: NOW, date_created: NOW, status: 'approved', review_status: 'agree', ...more },
});
const work = (more: Partial<Work> = {}): Work => ({
  ...{ username: 'w', entity_id: 'e', status: 'approved', reason: '' },
  ...{ saved_approved_count: 1, saved_payment_accrued: 500, ...more },
});

describe('tying visits to interviews', () => {
  const sizes = (starts: number[], visits: Visit[], byField = false) => {
    const candidates = starts.map((day, index) => ({ interview: 'ab'[index] ?? '', notBefore: day * DAY }));
    return [...tie(candidates, visits, byField).values()].map(
      (each) => `${each.visits.length} ${each.doubtful.length}?`,
    );
  };
  const on = (day: number, entity_id: string, interview = '') =>
    visit({ date_created: day * DAY, entity_id, interview });

  test.for([
    ['one interview and a repeat', [1], [on(1, 'x'), on(2, 'x')], ['2 0?']],
    ['one interview and another kind of form', [1], [on(1, 'x'), on(2, 'y')], ['1 1?']],
    ['each in its turn', [1, 8], [on(1, 'x'), on(8, 'y')], ['1 0?', '1 0?']],
    ['an entity that the interviews share', [1, 8], [on(1, 'x'), on(8, 'x')], ['1 1?', '0 1?']],
    ['one visit after both', [1, 8], [on(9, 'x')], ['0 1?', '0 1?']],
    ['a visit from before any interview', [5], [on(1, 'x')], ['0 0?']],
  ] as [string, number[], Visit[], string[]][])('by time: %s', ([, starts, visits, wanted]) => {
    expect(sizes(starts, visits)).toEqual(wanted);
  });

  test('by the field, a form that lacks it casts doubt only on an interview that has no visit', () => {
    expect(sizes([1, 2], [on(3, 'x', 'A'), on(3, 'y'), on(3, 'z', 'other')], true)).toEqual(['1 0?', '0 1?']);
  });

  test('no visit is ever tied to the wrong interview, or left out of the right one', () => {
    const history = fc.array(
      fc.record({ id: fc.constantFrom('a', 'b', 'c'), day: fc.nat(9), delays: fc.array(fc.nat(9), { maxLength: 3 }) }),
      { maxLength: 4 },
    );
    const property = fc.property(history, fc.boolean(), fc.boolean(), (interviews, byField, sharesEntity) => {
      const candidates = interviews.map(({ id, day, delays }, index) => ({
        interview: id,
        notBefore: day * DAY,
        own: delays.map((delay) => on(day + delay, sharesEntity ? 'one' : String(index), byField ? id : '')),
      }));
      const all = candidates.flatMap(({ own }) => own).sort((a, b) => a.date_created - b.date_created);
      return [...tie(candidates, all, byField)].every(
        ([{ own }, { visits, doubtful }]) =>
          visits.every((each) => own.includes(each)) && own.every((each) => [...visits, ...doubtful].includes(each)),
      );
    });
    fc.assert(property, { seed: 25, numRuns: 2000 });
  });

  test.for(['form.about.id', 'about.id', '/data/about/id'])('the field may be written %s', (field) => {
    const at = '2026-05-01T00:00:00Z';
    const row = {
      username: 'W',
      visit_date: at,
      date_created: at,
      status: 'x',
      form_json: { form: { about: { id: 7 } } },
    };
    expect(visitSchemaFor(field).parse(row)).toMatchObject({ username: 'w', interview: '7' });
  });
});

describe('a payment', () => {
  const of = (visits: Visit[], works: Work[], facts = {}, doubtful: Visit[] = []) => {
    const account: Account = { opportunity: OPPORTUNITY, invitee: INVITEE, visits, works, paidOut: 100 };
    const all = { earns: true, reported: true, at: NOW, ...facts };
    const { payment, payment_detail } = paymentOf(all, { visits, doubtful }, [account]);
    return { ...payment, ...payment_detail };
  };

  test.for([
    ['two forms of one payment unit', [visit(), visit({ deliver_unit_id: 2 })], [work()], 'accrued 500'],
    [
      'two payment units of one entity',
      [visit({ completed_work_id: 9, deliver_unit_id: 2 }), visit({ completed_work_id: 4, status: 'pending' })],
      [work({ status: 'pending', saved_payment_accrued: 0 }), work({ saved_payment_accrued: 70 })],
      'accrued 70',
    ],
    [
      'a repeat under another entity',
      [visit(), visit({ entity_id: 'f' })],
      [work(), work({ entity_id: 'f' })],
      'twice 1000',
    ],
    ['a repeat that is over the limit', [visit(), visit({ status: 'over_limit' })], [work()], 'accrued 500'],
    ['an approval that the manager has not agreed to', [visit({ review_status: 'pending' })], [work()], 'pending 0'],
    ['approved work that is worth nothing', [visit()], [work({ saved_payment_accrued: 0 })], 'pending 0'],
    ['work that was rejected', [visit()], [work({ status: 'rejected' })], 'rejected 0'],
    ['a second try that may still earn', [visit({ status: 'trial' }), visit({ status: 'pending' })], [], 'pending 0'],
    ['an approval with no work', [visit()], [], 'unknown null'],
    ['a status from a later Connect', [visit({ status: 'escalated' })], [work()], 'unknown null'],
  ] as [string, Visit[], Work[], string][])('for %s', ([, visits, works, wanted]) => {
    const { status, amount } = of(visits, works);
    expect(`${status} ${amount}`).toBe(wanted);
  });

  test("that cannot be tied is unknown, with the participant's totals", () => {
    expect(of([visit()], [work()], {}, [visit()])).toMatchObject({
      status: 'unknown',
      amount: null,
      totals: { accrued: 500, paid_out: 100 },
      remedy: expect.stringContaining('interview_field'),
    });
  });

  test('asks for a look only where there is something to do', () => {
    expect(of([visit()], [work()]).remedy).toBeNull();
    expect(of([], [], { earns: false }).remedy).toBeNull();
    expect(of([visit()], [work()], { earns: false }).remedy).toContain('earns no pay');
    const twice = [[visit(), visit()], [work({ saved_approved_count: 2, saved_payment_accrued: 1000 })]] as const;
    expect(of(...twice).remedy).toContain('take 500 NGN off');
    expect(of(...twice, { earns: false }).remedy).toContain('earns no pay, so take it off');
    expect(of([visit(), visit({ status: 'pending' })], [work()]).remedy).toContain('pay twice');
    expect(of([visit({ status: 'over_limit' })], [], { earns: false }).remedy).toBeNull();
    expect(of([visit({ status: 'pending' })], [], { earns: false }).remedy).toContain('should not be approved');
    expect(of([], [], { reported: false }).reason).toContain('HQ has not accepted');
  });
});

describe("a cohort's opportunity", () => {
  const names = ['Kano 08TRS (old)', 'kano_08trs', 'Kano 108TRS', 'Jos 1.A', 'Jos 2B east', 'Jos 2B west'];
  const listed = names.map((name, index) => ({ id: index + 1, name, is_active: index > 0, program: 7 }));
  const found = (cohort: string, opportunities = {}) => {
    const match = matchOf(listed, { program: 7, opportunities }, cohort);
    return 'all' in match ? [match.current.id, match.all.length] : match.reason;
  };

  test('bears its id as a whole word, unless the spec maps it', () => {
    expect([found('08TRS'), found('1.A'), found('2b', { '2B': 6 }), found('x', { X: 'jos 2b EAST' })]).toEqual([
      [2, 2],
      [4, 1],
      [6, 1],
      [5, 1],
    ]);
    for (const cohort of ['8TRS', '1xA', '(', '']) expect(found(cohort)).toContain('No opportunity');
    expect(found('2B')).toContain('"Jos 2B west" (6), "Jos 2B east" (5)');
    expect(found('08TRS', { '08TRS': 99 })).toContain('does not have');
  });

  test("is in a programme that a partner's account knows only by number", () => {
    const partners = { programs: [], opportunities: listed };
    expect(opportunitiesIn(partners, { program: '7' })).toHaveLength(6);
    expect(() => opportunitiesIn(partners, { program: 'Interviews' })).toThrow('It shows: number 7.');
    const twins = { programs: [7, 8].map((id) => ({ id, name: 'Interviews' })), opportunities: listed };
    expect(() => opportunitiesIn(twins, { program: 'interviews' })).toThrow('Several programmes');
  });

  test('cannot be named by a UUID, which no export shows', () => {
    const spec = { key: 'k', name: 'K', interviews: [{ id: 'a', questions: ['Why?'] }] };
    const mistakes = (connect: object) => inspectSpec({ ...spec, connect }).mistakes.map(({ detail }) => detail);
    const uuid = crypto.randomUUID();
    expect(mistakes({ program: uuid, opportunities: { a: uuid, A: 2 } })).toEqual(
      [/UUID/, /UUID/, /listed twice/].map((words) => expect.stringMatching(words)),
    );
    for (const program of [0, '', 1.5, undefined])
      expect(mistakes({ program })).toEqual([expect.stringContaining('program')]);
  });

  test.for([
    [{}, [7, 7], '', ''],
    [{ end_date: '2026-05-14' }, [7, 7], 'schedule takes 14 days', ''],
    [{ end_date: '2026-05-23' }, [7, 7], '', 'someone who starts now'],
    [{ end_date: '2026-05-24' }, [7, 7], '', ''],
    [{ is_active: false }, [7], 'not active', ''],
    [{}, [7, 7, 7], 'for 3 visits, but the schedule has 4', ''],
    [{}, [7, 0], '2 interviews on one day', ''],
    [{}, [7, 1], '', 'a day apart'],
    [{ daily_max_visits_per_user: 2 }, [7, 1], '', ''],
    [{ max_visits_per_user: 0 }, [], 'no payment unit', ''],
    [{ total_budget: 1499 }, [], 'does not cover one participant', ''],
    [{ total_budget: 2999 }, [], '', 'at most 1 participant, and 2 are invited'],
    [{ verification_flags: { form_submission_end: '18:00:00' } }, [], '', 'after 18:00'],
    [{ deliver_app: { cc_domain: 'jos', cc_app_id: 'app' } }, [], '', 'domain "jos"'],
  ] as [Partial<Opportunity>, number[], string, string][])(
    '%j is judged against gaps of %j',
    ([more, gaps, ...words]) => {
      const schedule = [...gaps, 9999].map((frequency_days) => ({
        previous_interview: '',
        next_interview: 'a',
        frequency_days,
      }));
      const overview = { opportunity: { ...OPPORTUNITY, ...more }, invitees: [INVITEE, INVITEE], visits: [] };
      const { faults, warnings } = suitabilityOf(overview, { schedule, domain: 'kano', now: NOW });
      expect([faults, warnings]).toEqual(words.map((each) => (each ? [expect.stringContaining(each)] : [])));
    },
  );
});

test.for([
  ['a sign-in page', '<html>', /not JSON. Check CONNECT_BASE_URL/],
  ['a row of another shape', '{"results": [{"username": 5}]}', /results\.0\.username is not as expected/],
  ['a link that leads back to its own page', '{"results": [], "next": "/?last_id=4"}', /do not go on/],
] as [string, string, RegExp][])('the client names %s', async ([, body, error]) => {
  const server = createServer((_, response) => response.end(body));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const connect = createConnect({ baseUrl, token: new Secret('token') });
  onTestFinished(() => connect.close().then(() => void server.close()));
  await expect(connect.accounts(1, undefined)).rejects.toThrow(error);
});
