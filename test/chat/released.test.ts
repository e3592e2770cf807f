import { expect, test } from 'vitest';
import { GOODBYE } from '../../src/sandbox/runtime/scripted-model.js';
import { loadReleased, releases, someOfEach } from '../support/released.js';
import { IDS, useStage, VIAS } from './stage.js';

const stage = useStage();
const BOTS = releases().flatMap((release) => VIAS.map((via) => `${release}/via-${via}`));

test.each(someOfEach(BOTS))(
  'interviews that are open when %s is upgraded are finished, and reported once',
  async (name) => {
    const person = await stage.person();
    const { id, spec } = await loadReleased(person, name, { hq: stage.report('code', '').url });
    stage.keep(spec);
    await stage.addChannelByHand(id);
    const { uuid } = await person.bot(id);
    const [{ id: interview_id, questions }] = spec.interviews;
    const begin = async (participant_id: string) => {
      const session = await stage.newParticipant(uuid).start({ ...IDS, interview_id, participant_id });
      for (const question of questions) expect(await session.say('Twelve')).toBe(question);
      return session;
    };
    const [asked, unreported] = [await begin('asked'), await begin('unreported')];
    stage.failNext(500);
    await unreported.say('Rain');

    // With a change, as there is nothing to upgrade in a bot of the current release.
    const changed = { ...spec, instructions: 'Be brief.' };
    expect(await stage.rig().apply(changed)).toMatchObject({ status: 'succeeded', bots: [{ version: 3 }] });
    for (const session of [asked, unreported]) {
      expect(await session.say('Rain')).toBe(GOODBYE);
      expect(await session.read()).toMatchObject({
        ended: true,
        state: { interview_status: 'completed', payment_eligibility: 'eligible' },
      });
    }
    const completion = (participant_id: string) => ({
      session_completion: 'session completed',
      interview_id,
      participant_id,
    });
    expect(stage.received()).toMatchObject([
      { status: 500, body: completion('unreported') },
      { status: 200, body: completion('asked') },
      { status: 200, body: completion('unreported') },
    ]);
  },
);
