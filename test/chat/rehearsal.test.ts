import { expect, test } from 'vitest';
import { GOODBYE } from '../../src/sandbox/runtime/scripted-model.js';
import { NOTHING } from '../support/holdings.js';
import { SECRETS } from '../support/rig.js';
import { provider } from '../support/scenarios.js';
import { COMPLETED, IDS, INTERVIEWS, useStage, VIAS } from './stage.js';

const stage = useStage();
const REHEARSE = { rehearse: true };
const BACKGROUND = 'A kit holds {zinc}, {{ORS}} and {participant_data}.\n\n  Ƙauye means village. {';
const QUESTION = 'What does {source_material} mean?';

test.each(VIAS)(
  'a team gets a rehearsed bot that reports via %s with its own provider, and destroy leaves the team as it was',
  async (via) => {
    await stage.rig().reset();
    const changes = {
      interviews: [{ id: 'te001', questions: [QUESTION], background: BACKGROUND }],
      auth_providers: [provider()],
      completion: stage.report(via, '/complete/', { auth: 'Partner' }),
      expiry: stage.report(via, '/expire/', { auth: 'Partner' }),
    };
    const bot = await stage.apply(via, changes, REHEARSE);
    expect(stage.modelRequests()).toMatchObject([
      { prompt: expect.stringContaining(`<background>${BACKGROUND}</background>`) },
    ]);
    expect([stage.received(), await stage.openSessions(bot.uuid)]).toEqual([[], []]);

    // The text that this replaces is deleted, and the new one must still be served.
    await stage.apply(via, {
      ...changes,
      key: bot.key,
      interviews: [{ ...changes.interviews[0], background: 'Newer.' }],
    });
    const session = await bot.start(IDS);
    expect(await session.say('Hello')).toBe(QUESTION);
    expect(stage.modelRequests().at(-1)?.prompt).toContain('<background>Newer.</background>');
    expect(await session.say('A village')).toBe(GOODBYE);
    expect(stage.received()).toMatchObject([
      { authorization: `ApiKey partner@example.org:${SECRETS.BOTWRIGHT_SECRET_PARTNER}`, body: COMPLETED },
    ]);
    expect((await stage.results(bot.key)).interviews).toMatchObject([{ participant_id: IDS.participant_id }]);

    await stage.destroy(bot.key);
    expect(await stage.rig().holdings()).toEqual(NOTHING);
  },
);

test.each([
  ['whose model always fails', { model: { provider: 'Scripted', name: 'gpt-4.1' } }, /Incorrect API key/],
  [
    'with a broken node',
    {
      nodes: [
        {
          name: 'broken',
          type: 'CodeNode',
          params: { code: 'def main(input, **kwargs):\n    return 1 / 0\n' },
          between: ['state', 'end'],
        },
      ],
    },
    /ZeroDivisionError/,
  ],
])('a change %s is stopped, while a participant chats on undisturbed', async (_, broken, words) => {
  const interviews = [{ id: 'te001', questions: ['First?', 'Second?', 'Third?'] }, ...INTERVIEWS.slice(1)];
  const bot = await stage.apply('code', { interviews });
  const session = await bot.start(IDS);
  expect(await session.say('Hello')).toBe('First?');
  const before = await stage.rig().holdings();

  stage.refuseModelCalls('gpt-4.1');
  let meanwhile: string | undefined;
  const hook = async () => {
    meanwhile = await session.say('One');
  };
  stage.faults().inject({ route: 'chat.message', kind: 'after', hook });
  const job = await stage.rig().apply({ ...stage.spec(bot.key), ...broken }, REHEARSE);
  expect(job.bots[0]).toMatchObject({
    status: 'failed',
    version: 2,
    leftovers: [],
    error: { type: 'urn:botwright:problem:rehearsal-failed', detail: expect.stringMatching(words) },
  });
  expect(await stage.rig().holdings()).toEqual(before);
  expect([meanwhile, await session.say('Two'), await session.say('Three')]).toEqual(['Second?', 'Third?', GOODBYE]);
  expect(stage.received()).toMatchObject([{ body: COMPLETED }]);
  expect(await stage.openSessions(bot.uuid)).toEqual([]);
});
