// The ways in which a bot could lose a report, or send a wrong one.
import { describe, expect, test } from 'vitest';
import { expiryChain, interviewContent } from '../../src/blueprint/content/index.js';
import type { Spec } from '../../src/spec/types.js';
import { completion, expiry, IDS, Session, specOf } from './content-support.js';

const DONE = 'Bye. [[INTERVIEW_COMPLETE]]';
const INBOUND = 'https://hq.example.org/a/kano/api/case/custom/key/';
const APOLOGY = 'ai: Sorry, something went wrong while processing your message. Please try again later';

function opened(more: Partial<Spec> = {}) {
  const session = new Session(specOf(more));
  session.turn('How many?');
  return session;
}

test.each([
  [{ url: INBOUND }, 204, 'HTTP 204'],
  [{ url: INBOUND }, 400, 'HTTP 400 No such case'],
  [{ url: INBOUND }, 201, undefined],
  [{}, 204, undefined],
  [{ accept: [200] }, 201, 'HTTP 201'],
  [{ url: INBOUND, accept: [409, 204] }, 409, undefined],
])('a completion with %j that gets %i is held with %j', (report, answer, error) => {
  const session = opened({ completion: completion('code', report) });
  session.answer = answer;
  session.turn(DONE);
  expect(session.world).toMatchObject({
    ended: !error,
    session_state: { unsent_completion: error ? { error } : null },
  });
});

test('an expiry that an inbound API drops is not taken for sent', () => {
  const session = opened({ expiry: expiry('code', { url: INBOUND }) });
  session.answer = 204;
  expect([session.timeout(), session.world.ended]).toEqual(['raised', false]);
});

test('a model is told that an empty result is a failure, where a 204 is one', () => {
  const prompts = (url?: string) => {
    const more = url ? { url } : {};
    const spec = specOf({ completion: completion('action', more), expiry: expiry('action', more) });
    const nodes = [interviewContent(spec, spec.interviews[0]), expiryChain(spec).find((node) => node.reports)?.content];
    return nodes.map((node) => String(node?.params.prompt).includes('result is empty has failed'));
  };
  expect([prompts(INBOUND), prompts()]).toEqual([
    [true, true],
    [false, false],
  ]);
});

describe('a Session in which no turn has succeeded', () => {
  test.each([APOLOGY, 'human: Hello'])('expires after %j, with the ids that HQ started it with', (last) => {
    const session = new Session(specOf(), { ...IDS, cohort_id: 'later' });
    session.world.session_state = { ...IDS };
    const yesterday = () => new Date(Date.now() - 86_400_000).toISOString().slice(0, 10);
    const dates = [yesterday()];
    expect(session.timeout(undefined, last)).toBe('returned');
    expect(session.posts).toMatchObject([{ body: { session_completion: 'session incomplete', ...IDS } }]);
    expect([...dates, yesterday()]).toContain(session.posts[0]?.body.last_bot_interaction_date);
    expect(session.world).toMatchObject({ ended: true, participant_data: { interview_id: '' } });
  });

  test("does not expire if a person's own route answered, or if no interview is named", () => {
    const [answered, stranger] = [new Session(specOf()), new Session(specOf(), {})];
    expect([answered.timeout(), stranger.timeout(undefined, APOLOGY)]).toEqual(['aborted', 'aborted']);
  });
});

describe('with via: action', () => {
  const byModel = { completion: completion('action') };

  // OCS gives the bot's message before it in place of an empty reply.
  test.each([' ', 'How many?', APOLOGY.slice(4)])(
    'a reply of %j stops the expiry, until the model carries on',
    (reply) => {
      const session = opened(byModel);
      session.turn(reply);
      expect([session.timeout(), session.posts]).toEqual(['aborted', []]);
      session.turn('And how many children?');
      expect(session.timeout()).toBe('returned');
    },
  );

  test('a completion whose call failed is held, and is not reported as an expiry', () => {
    const session = opened(byModel);
    expect(session.turn('Write later. [[INTERVIEW_COMPLETE: invalid, unsent]]')).toBe('Write later.');
    expect(session.world).toMatchObject({
      ended: false,
      session_state: { unsent_completion: { validation: 'invalid' } },
    });
    expect(session.timeout()).toBe('aborted');
    session.turn(DONE);
    expect(session.world).toMatchObject({
      ended: true,
      session_state: { unsent_completion: null, reported_by: 'model' },
    });
  });

  test("a held completion does not pass to the Session's next interview", () => {
    const session = opened(byModel);
    session.turn('Write later. [[INTERVIEW_COMPLETE: unsent]]');
    session.world.participant_data.interview_id = 'te002';
    session.turn('Which supplies?');
    expect(session.world.session_state).toMatchObject({ interview_id: 'te002', unsent_completion: null });
  });
});

test('an interview whose completion is unsent does not expire after a /reset, and the next one does', () => {
  const first = opened();
  first.answer = 503;
  first.turn(DONE);
  const timeoutOf = (data: object) => {
    const session = new Session(specOf(), { ...first.world.participant_data, ...data });
    session.turn('How many?');
    return session.timeout();
  };
  expect([timeoutOf({}), timeoutOf({ interview_id: 'te002' })]).toEqual(['aborted', 'returned']);
});

test('a Session of verify reports nothing', () => {
  const session = new Session(specOf());
  session.world.session_state.botwright_verify = true;
  session.turn('How many?');
  expect(session.timeout()).toBe('aborted');
  expect(session.turn(DONE)).toBe('Bye.');
  expect(session.posts).toEqual([]);
});
