// The ways in which a bot could lose a report, or send a wrong one.
import { describe, expect, test } from 'vitest';
import { reportId } from '../../src/interview/report.js';
import { readFields } from '../../src/sandbox/runtime/scripted-model.js';
import type { Spec } from '../../src/spec/types.js';
import { completion, expiry, graphsOf, IDS, paramsOf, Session, specOf } from './content-support.js';

const DONE = 'Bye. [[INTERVIEW_COMPLETE]]';
const INBOUND = 'https://hq.example.org/a/kano/api/case/custom/key/';
const APOLOGY = 'ai: Sorry, something went wrong while processing your message. Please try again later';

async function opened(more: Partial<Spec> = {}) {
  const session = new Session(specOf(more));
  await session.turn('How many?');
  return session;
}

test.each([
  [{ url: INBOUND }, 204, 'HTTP 204'],
  [{ url: INBOUND }, 400, 'HTTP 400 No such case'],
  [{ url: INBOUND }, 201, undefined],
  [{}, 204, undefined],
  [{ accept: [200] }, 201, 'HTTP 201'],
  [{ url: INBOUND, accept: [409, 204] }, 409, undefined],
])('a completion with %j that gets %i is held with %j', async (report, answer, error) => {
  const session = await opened({ completion: completion('code', report) });
  session.answer = answer;
  await session.turn(DONE);
  expect(session.world).toMatchObject({
    ended: !error,
    session_state: { unsent_completion: error ? { error } : null },
  });
});

test('an expiry that an inbound API drops is not taken for sent', async () => {
  const session = await opened({ expiry: expiry('code', { url: INBOUND }) });
  session.answer = 204;
  expect([await session.timeout(), session.world.ended]).toEqual(['raised', false]);
});

test('a model is told that an empty result is a failure, where a 204 is one', () => {
  const prompts = (url?: string) => {
    const more = url ? { url } : {};
    const spec = specOf({ completion: completion('action', more), expiry: expiry('action', more) });
    const graphs = graphsOf(spec);
    const nodes = [paramsOf(graphs.main, 'interview-te001'), paramsOf(graphs.expiry, 'report')];
    return nodes.map((params) => String(params?.prompt).includes('result is empty has failed'));
  };
  expect([prompts(INBOUND), prompts()]).toEqual([
    [true, true],
    [false, false],
  ]);
});

describe('a Session in which no turn has succeeded', () => {
  test.each([APOLOGY, 'human: Hello'])('expires after %j, with the ids that HQ started it with', async (last) => {
    const session = new Session(specOf(), { ...IDS, cohort_id: 'later' });
    session.world.session_state = { ...IDS };
    const yesterday = () => new Date(Date.now() - 86_400_000).toISOString().slice(0, 10);
    const dates = [yesterday()];
    expect(await session.timeout(undefined, last)).toBe('returned');
    expect(session.posts).toMatchObject([{ body: { session_completion: 'session incomplete', ...IDS } }]);
    expect([...dates, yesterday()]).toContain(session.posts[0]?.body.last_bot_interaction_date);
    expect(session.world).toMatchObject({ ended: true, participant_data: { interview_id: '' } });
  });

  test("does not expire if a person's own route answered, or if no interview is named", async () => {
    const [answered, stranger] = [new Session(specOf()), new Session(specOf(), {})];
    expect([await answered.timeout(), await stranger.timeout(undefined, APOLOGY)]).toEqual(['aborted', 'aborted']);
  });
});

describe('with via: action', () => {
  const byModel = { completion: completion('action') };

  // OCS gives the bot's message before it in place of an empty reply.
  test.each([' ', 'How many?', APOLOGY.slice(4)])(
    'a reply of %j stops the expiry, until the model carries on',
    async (reply) => {
      const session = await opened(byModel);
      await session.turn(reply);
      expect([await session.timeout(), session.posts]).toEqual(['aborted', []]);
      await session.turn('And how many children?');
      expect(await session.timeout()).toBe('returned');
    },
  );

  test('a completion whose call failed is held, and is not reported as an expiry', async () => {
    const session = await opened(byModel);
    expect(await session.turn('Write later. [[INTERVIEW_COMPLETE: invalid, unsent]]')).toBe('Write later.');
    expect(session.world).toMatchObject({
      ended: false,
      session_state: { unsent_completion: { validation: 'invalid' } },
    });
    expect(await session.timeout()).toBe('aborted');
    await session.turn(DONE);
    expect(session.world).toMatchObject({
      ended: true,
      session_state: { unsent_completion: null, reported_by: 'model' },
    });
  });

  test("a held completion does not pass to the Session's next interview", async () => {
    const session = await opened(byModel);
    await session.turn('Write later. [[INTERVIEW_COMPLETE: unsent]]');
    session.world.participant_data.interview_id = 'te002';
    await session.turn('Which supplies?');
    expect(session.world.session_state).toMatchObject({ interview_id: 'te002', unsent_completion: null });
  });
});

test('an interview whose completion is unsent does not expire after a /reset, and the next one does', async () => {
  const first = await opened();
  first.answer = 503;
  await first.turn(DONE);
  const timeoutOf = async (data: object) => {
    const session = new Session(specOf(), { ...first.world.participant_data, ...data });
    await session.turn('How many?');
    return await session.timeout();
  };
  expect([await timeoutOf({}), await timeoutOf({ interview_id: 'te002' })]).toEqual(['aborted', 'returned']);
});

describe('report_id', () => {
  const idsOf = ({ posts }: Session) => posts.map(({ body }) => body.report_id);

  test.each([
    [IDS, 'completion:08TRS:TE001:c1f3'],
    [{ interview_id: 'TE001', cohort_id: 'ƙano: 5%', participant_id: 'A b' }, 'completion:ƘANO%3A%205%25:TE001:A%20b'],
  ])('of %j is the same from the bot, from its model and from Botwright', async (ids, id) => {
    const [byCode, byModel] = [
      new Session(specOf(), ids),
      new Session(specOf({ completion: completion('action') }), ids),
    ];
    byCode.answer = 500;
    for (const said of ['How many?', DONE, 'Thanks']) await byCode.turn(said);
    for (const said of ['How many?', 'And?']) await byModel.turn(said);
    const told = [true, false].map((genuine) => readFields(byModel.prompt, genuine).report_id);
    expect([...idsOf(byCode), told[0], reportId('completion', ids)]).toEqual([id, id, id, id]);
    expect(told[1]).toBe(reportId('completion', ids, false));
  });

  test('of a completion that earns nothing differs, so that a later one is not dropped', async () => {
    const session = await opened();
    await session.turn('Bye. [[INTERVIEW_COMPLETE: invalid]]');
    expect(idsOf(session)).toEqual(['completion:08TRS:TE001:c1f3:invalid']);
  });

  test('is not shared by participants who have no id, and stays the same for each', async () => {
    const sessions = [1, 2].map(() => new Session(specOf(), { interview_id: 'te001' }));
    for (const session of sessions) {
      session.answer = 500;
      await session.turn('How many?');
      for (const _ of [1, 2]) await session.timeout();
    }
    const [[a, again], [b]] = sessions.map(idsOf);
    expect([a === again, a === b, a]).toEqual([true, false, expect.stringMatching(/^expiry::TE001:\w+$/)]);
  });
});

test('a Session of verify reports nothing', async () => {
  const session = new Session(specOf());
  session.world.session_state.botwright_verify = true;
  await session.turn('How many?');
  expect(await session.timeout()).toBe('aborted');
  expect(await session.turn(DONE)).toBe('Bye.');
  expect(session.posts).toEqual([]);
});
