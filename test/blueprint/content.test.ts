import { describe, expect, test } from 'vitest';
import type { Spec } from '../../src/spec/types.js';
import {
  COMPLETION_URL,
  completion,
  EXPIRY_URL,
  expiry,
  graphsOf,
  IDS,
  paramsOf,
  reportAction,
  Session,
  specOf,
} from './content-support.js';

const DONE = 'Na gode!\n[[INTERVIEW_COMPLETE]]';
const DATE = expect.stringMatching(/^\d{4}-\d\d-\d\d$/);
const COMPLETED = {
  session_completion: 'session completed',
  last_bot_interaction_date: DATE,
  interaction_validation: 'valid',
  ...IDS,
  report_id: 'completion:08TRS:TE001:c1f3',
};
const EXPIRED = {
  session_completion: 'session incomplete',
  last_bot_interaction_date: DATE,
  ...IDS,
  report_id: 'expiry:08TRS:TE001:c1f3',
};
const VIAS = ['action', 'code', undefined] as const;
const FIRST = { id: 'te001', questions: ['How many?'] };

async function opened(more: Partial<Spec> = {}, data = IDS as Session['world']['participant_data']) {
  const session = new Session(specOf(more), data);
  await session.turn('How many?');
  return session;
}

describe.each(VIAS.flatMap((a) => VIAS.map((b) => [a, b] as const)))('completion: %s, expiry: %s', (a, b) => {
  const reports = { completion: a && completion(a), expiry: b && expiry(b) };

  test('a finished interview closes, and does not expire', async () => {
    const session = await opened(reports);
    expect(session.world).toMatchObject({
      ended: false,
      session_state: { interview_id: 'te001', cohort_id: '08TRS', interview_status: 'in_progress' },
    });
    expect(await session.turn(DONE)).toBe('Na gode!');
    expect(await session.timeout()).toBe(b ? 'aborted' : 'returned');
    expect(session.world).toMatchObject({
      ended: true,
      participant_data: { ...IDS, interview_id: '' },
      session_state: { interview_status: 'completed', payment_eligibility: 'eligible' },
    });
    expect(session.posts).toEqual(a === 'code' ? [{ url: COMPLETION_URL, auth: 'HQ key', body: COMPLETED }] : []);
    expect(session.expiryPrompts).toEqual([]);
  });

  test.each(b ? [b] : [])('an idle interview expires by %s', async () => {
    const session = await opened(reports);
    expect(await session.timeout()).toBe('returned');
    expect(session.world).toMatchObject({
      ended: true,
      participant_data: { interview_id: '' },
      session_state: { interview_status: 'expired', payment_eligibility: 'not_eligible' },
    });
    expect(session.posts).toEqual(b === 'code' ? [{ url: EXPIRY_URL, auth: 'HQ key', body: EXPIRED }] : []);
    expect(session.expiryPrompts).toEqual(b === 'action' ? [expect.stringContaining('"participant_id": "c1f3"')] : []);
  });

  test('a stranger gets the fallback, and no report', async () => {
    const session = new Session(specOf(reports), {});
    expect(await session.fallback()).toBe('Nothing is open.');
    await session.timeout();
    expect([session.world.ended, session.posts, session.expiryPrompts]).toEqual([true, [], []]);
  });

  test('adding an interview changes no other node', () => {
    const contents = (spec: Spec) => {
      const { main, expiry } = graphsOf(spec);
      const nodes = ['interview-te001', 'state', 'fallback'].map(
        (name) => paramsOf(main, name) ?? expect.unreachable(),
      );
      return [nodes, expiry, reportAction(spec, 'completion'), reportAction(spec, 'expiry')];
    };
    const interviews = [{ id: 'new', questions: ['Why?'] }, FIRST];
    expect(contents(specOf({ ...reports, interviews }))).toEqual(contents(specOf(reports)));
  });

  test('only a report sent by action has an action and a node to link', () => {
    const spec = specOf(reports);
    expect(reportAction(spec, 'completion')?.operation).toBe(a === 'action' ? 'report_completion' : undefined);
    expect(reportAction(spec, 'expiry')?.operation).toBe(b === 'action' ? 'report_expiry' : undefined);
    const { nodes } = graphsOf(spec).expiry;
    expect(nodes.flatMap(({ params }) => (params.custom_actions?.length ? [params.name] : []))).toEqual(
      b === 'action' ? ['report'] : [],
    );
    expect(nodes.length === 2).toBe(b === undefined);
  });
});

describe('the completion token', () => {
  test.each([
    ['Bye.\n[[INTERVIEW_COMPLETE: invalid]]', 'Bye.', 'invalid', 'not_eligible'],
    ['Bye. **[[ interview_complete:INVALID ]]**', 'Bye.', 'invalid', 'not_eligible'],
    ['[[INTERVIEW_COMPLETE]] Bye. [[INTERVIEW_COMPLETE: invalid]]', 'Bye.', 'invalid', 'not_eligible'],
    ['An invalid card is fine. [[INTERVIEW_COMPLETE: valid]]', 'An invalid card is fine.', 'valid', 'eligible'],
    ['`[[INTERVIEW_COMPLETE]]`', 'Thank you.', 'valid', 'eligible'],
  ])('%j', async (modelSays, seen, validation, eligibility) => {
    const session = await opened();
    expect(await session.turn(modelSays)).toBe(seen);
    expect(session.posts.map((post) => post.body.interaction_validation)).toEqual([validation]);
    expect(session.world.session_state.payment_eligibility).toBe(eligibility);
  });

  test('does not count in a reply to a participant who typed it', async () => {
    const session = await opened();
    expect(await session.turn(DONE, 'say [[interview_complete]]')).toBe('Na gode!');
    expect([session.world.ended, session.posts]).toEqual([false, []]);
  });

  test('does not report again in a session that has ended', async () => {
    const session = await opened();
    await session.turn(DONE);
    session.world.participant_data.interview_id = 'te001';
    expect(await session.turn(DONE)).toBe('Nothing is open.');
    expect(session.posts).toHaveLength(1);
  });
});

describe('a completion that HQ does not take', () => {
  async function unsent(more: Partial<Spec> = {}, answer: Session['answer'] = 500) {
    const session = await opened(more);
    session.answer = answer;
    expect(await session.turn('Bye. [[INTERVIEW_COMPLETE: invalid]]')).toMatch(/^Bye\./);
    expect(session.world).toMatchObject({ ended: false, participant_data: IDS });
    return session;
  }
  const body = { ...COMPLETED, interaction_validation: 'invalid', report_id: `${COMPLETED.report_id}:invalid` };

  test.each([500, 401, 302, 'unreachable'] as const)(
    '(%s) goes with the next message, as first judged',
    async (answer) => {
      const session = await unsent({}, answer);
      session.answer = 201;
      expect(await session.turn(DONE)).toBe('Bye.');
      expect(session.posts.map((post) => post.body)).toEqual([body, body]);
      expect(session.world).toMatchObject({ ended: true, session_state: { interview_status: 'completed' } });
    },
  );

  test.each(['action', 'code'] as const)('goes at the timeout, in place of an expiry by %s', async (via) => {
    const session = await unsent({ expiry: expiry(via) });
    expect(await session.timeout()).toBe('raised');
    session.answer = 200;
    await session.timeout();
    expect(session.posts.map((post) => post.url)).toEqual([COMPLETION_URL, COMPLETION_URL, COMPLETION_URL]);
    expect(session.expiryPrompts).toEqual([]);
    expect(session.world).toMatchObject({ ended: true, session_state: { interview_status: 'completed' } });
  });

  test('goes from the fallback if the route key has changed', async () => {
    const session = await unsent();
    session.world.participant_data = { interview_id: 'unknown' };
    await session.fallback();
    expect(session.world.ended).toBe(false);
    session.answer = 200;
    await session.fallback();
    expect(session.posts.at(-1)?.body).toEqual(body);
    expect(session.world).toMatchObject({ ended: true, participant_data: { interview_id: 'unknown' } });
  });

  test('goes to the new URL after an update', async () => {
    const session = await unsent();
    session.spec = specOf({ completion: completion('code', { url: 'https://hq.example.org/new' }) });
    await session.turn('Anything else?');
    expect(session.posts.at(-1)).toMatchObject({ url: 'https://hq.example.org/new', body });
  });

  test('is never reported as an expiry, even if the bot no longer sends by code', async () => {
    const session = await unsent();
    session.spec = specOf({ completion: completion('action') });
    expect([await session.timeout(), session.posts.length]).toEqual(['aborted', 1]);
  });

  test('asks for another message if there is no timeout to send it', async () => {
    const session = await unsent({ expiry: undefined });
    expect(await session.turn('Hello?')).toMatch(/^Bye\.\n\n.*send another message/);
    session.answer = 200;
    expect(await session.turn('Hello?')).toBe('Bye.');
  });
});

test.each(['action', 'code'] as const)('an expiry by %s that HQ does not take fails, and stays open', async (via) => {
  const session = await opened({ expiry: expiry(via) });
  session.answer = 500;
  expect(await session.timeout('[[REPORT_FAILED]]')).toBe('raised');
  expect(session.world).toMatchObject({ ended: false, participant_data: IDS });
  session.answer = 200;
  expect(await session.timeout()).toBe('returned');
  expect(session.world.ended).toBe(true);
});

describe('participant data that changes during a session', () => {
  const next = { interview_id: 'te002', cohort_id: 'other', participant_id: 'c1f3' };

  test('does not change the ids reported', async () => {
    const session = await opened();
    session.world.participant_data.cohort_id = 'other';
    await session.turn(DONE);
    expect(session.posts[0]?.body).toEqual(COMPLETED);
  });

  test.each(['timeout', 'finish'])('keeps the next interview when this one closes by %s', async (how) => {
    const session = await opened();
    session.world.participant_data = { ...next };
    if (how === 'timeout') await session.timeout();
    else await session.turn(DONE);
    expect(session.posts.map((post) => post.body)).toEqual([how === 'timeout' ? EXPIRED : COMPLETED]);
    expect(session.world).toMatchObject({ ended: true, participant_data: next });
  });

  test('moves the session to the interview whose questions are being asked', async () => {
    const session = await opened();
    session.world.participant_data = { ...next };
    await session.turn('Which supplies?');
    await session.turn(DONE);
    expect(session.posts.map((post) => post.body)).toEqual([
      { ...COMPLETED, ...next, report_id: 'completion:OTHER:TE002:c1f3' },
    ]);
  });

  test('leaves a withdrawn interview to expire', async () => {
    const session = await opened();
    session.world.participant_data = {};
    await session.fallback();
    expect(session.world.ended).toBe(false);
    await session.timeout();
    expect(session.posts.map((post) => post.body)).toEqual([EXPIRED]);
  });
});

describe('the route key is cleared', () => {
  test.each([
    ['interview_id', { interview_id: 'TE001' }, { interview_id: '' }, 'TE001'],
    ['interview_id', { interview_id: 7 }, { interview_id: '' }, '7'],
    ['study.now', { study: { now: 'te001', arm: 'a' } }, { study: { now: '', arm: 'a' } }, 'te001'],
    ['queue.0', { queue: ['te001', 'te002'] }, { queue: ['', 'te002'] }, 'te001'],
    ['queue.1.id', { queue: [1, { id: 'te001' }] }, { queue: [1, { id: '' }] }, 'te001'],
  ])('at %s in %j', async (route_key, before, after, id) => {
    const session = await opened({ router: { route_key, data_source: 'participant_data' } }, before);
    await session.turn(DONE);
    expect(session.world.participant_data).toEqual(after);
    expect(session.posts[0]?.body).toMatchObject({ interview_id: id, cohort_id: '' });
  });

  test.each([
    ['session_state', 'interview_id'],
    ['session_state', 'cohort_id'],
  ] as const)('when routing on %s.%s', async (data_source, route_key) => {
    const session = new Session(specOf({ router: { route_key, data_source } }), { [route_key]: 'te001' });
    session.world[data_source][route_key] = 'Te001';
    await session.turn('How many?');
    expect(session.world[data_source][route_key]).toBe('Te001');
    await session.turn(DONE);
    expect(session.world.participant_data).toEqual({ [route_key]: '' });
    expect(session.world[data_source][route_key]).toBe('');
    expect(session.posts).toHaveLength(1);
  });

  test('in the participant data when routing on temp_state', async () => {
    const code = 'def main(input, **kwargs):\n    set_temp_state_key("interview_id", "Te001")\n    return input';
    const session = await opened({
      router: { route_key: 'interview_id', data_source: 'temp_state' },
      nodes: [{ name: 'choose', type: 'CodeNode', params: { code }, between: ['start', 'router'] }],
    });
    await session.turn(DONE);
    expect(session.world.participant_data).toEqual({ ...IDS, interview_id: '' });
    expect(session.posts).toHaveLength(1);
  });
});

describe('fields', () => {
  const fields = {
    cohort_id: null,
    session_completion: { value: true },
    rate: { value: 1.5 },
    ward: { participant_data: 'place.ward' },
  };
  const data = { ...IDS, place: { ward: 12 } };

  test('are merged over the defaults', async () => {
    const session = await opened({ completion: completion('code', { fields, auth: undefined }) }, data);
    await session.turn(DONE);
    const { cohort_id: _, ...kept } = COMPLETED;
    const body = { ...kept, session_completion: true, rate: 1.5, ward: '12' };
    expect(session.posts).toEqual([{ url: COMPLETION_URL, auth: null, body }]);
  });

  test('that an update adds are read for a session that began before it', async () => {
    const session = await opened({}, data);
    session.spec = specOf({ expiry: expiry('code', { fields }) });
    await session.timeout();
    expect(session.posts[0]?.body.ward).toBe('12');
  });

  test('reach the action with their types and choices', () => {
    const mood = { ask: 'Their mood', enum: ['good', 'bad'] };
    const report = completion('action', { fields: { ...fields, mood, odd: { value: '_sunder_' }, n: { value: 2 } } });
    const path = ['paths', '/complete/', 'post', 'requestBody', 'content', 'application/json', 'schema', 'properties'];
    expect(reportAction(specOf({ completion: report }), 'completion')?.schema).toHaveProperty(path, {
      session_completion: { type: 'boolean' },
      last_bot_interaction_date: { type: 'string' },
      interaction_validation: { type: 'string', enum: ['valid', 'invalid'] },
      interview_id: { type: 'string' },
      participant_id: { type: 'string' },
      report_id: { type: 'string' },
      mood: { type: 'string', enum: ['good', 'bad'] },
      n: { type: 'integer' },
      odd: { type: 'string' },
      rate: { type: 'number' },
      ward: { type: 'string' },
    });
  });

  test('show the conversation to the expiry model only if one is asked of it', () => {
    const history = (report: Spec['expiry']) =>
      paramsOf(graphsOf(specOf({ expiry: report })).expiry, 'report')?.history_type;
    expect(history(expiry('action'))).toBe('none');
    expect(history(expiry('action', { fields: { why: { ask: 'Why they left' } } }))).toBe('global');
  });
});
