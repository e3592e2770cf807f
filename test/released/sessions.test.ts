import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { folderOf } from '../../activities/sessions/copy/folder.js';
import { checkSpec, type InterviewAnswers, loadSettings, Reader } from '../../src/index.js';
import { CONNECT, type Sandbox } from '../../src/sandbox/index.js';
import { addChannel } from '../support/channels.js';
import { RELEASED, readRecord, recordsIn, someOfEach } from '../support/released.js';
import { type Rig, startRig } from '../support/rig.js';
import { type StoredHome, unpackHome } from './home.js';
import { answersOf, loadSessions, type StoredResult, type StoredSessions, storedResult } from './sessions.js';

let rig: Rig;
let sandbox: Sandbox;

beforeAll(async () => {
  rig = await startRig();
  sandbox = rig.sandbox as Sandbox;
});
beforeEach(() => rig.reset());
afterAll(() => rig.close());

/** The sentences that explain an outcome, and why a report is held, may be reworded. */
const withoutWords = ({ detail: _, ...facts }: StoredResult) => ({
  ...facts,
  ...(facts.held && { held: expect.any(String) }),
});

async function expectAsRecorded(
  reader: Reader,
  { spec: input, results, answers }: Awaited<ReturnType<typeof loadSessions>>,
) {
  const { spec } = checkSpec(input);
  expect(results).not.toEqual([]);
  expect((await reader.results(spec)).interviews.map(storedResult)).toMatchObject(results.map(withoutWords));
  if (answers) expect(await answersOf(reader, spec)).toMatchObject(answers);
}

const all = recordsIn('sessions');
/** These have the most states. */
const reviewed = all.filter((name) => name.endsWith('-reviewed'));
const others = all.filter((name) => !reviewed.includes(name));

test.each([...someOfEach(others, 2), ...reviewed])(
  '%s: each interview has the outcome and the answers that its release gave it',
  async (name) => expectAsRecorded(rig.reader, await loadSessions(sandbox, await rig.person(), name)),
);

test.each(all.filter((name) => readRecord<StoredSessions>(name).unsaid))(
  '%s: after an update, each open interview goes on where it stood, and is reported once',
  async (name) => {
    const person = await rig.person();
    const {
      id,
      uuid,
      spec,
      unsaid = {},
      answers = [],
    } = await loadSessions(sandbox, person, name, { hq: rig.hqProxy.url });
    await addChannel(person, id, CONNECT, { commcare_connect_bot_name: name });
    const changed = { ...spec, interviews: [...(spec.interviews as object[]), { id: 'added', questions: ['Why?'] }] };
    expect(await rig.apply(changed)).toMatchObject({ status: 'succeeded', bots: [{ version: 3 }] });

    for (const [identifier, messages] of Object.entries(unsaid)) {
      const participant = sandbox.participant(uuid, identifier);
      // Opens their channel on this Connect, and leaves their data as it is.
      const data = sandbox.state.team.participants.get(`${CONNECT} ${identifier}`)?.data.get(uuid);
      await participant.api('/api/participants', { identifier, platform: CONNECT, data: [{ experiment: uuid, data }] });
      for (const message of messages) await participant.say(message);
    }

    const given = ({ outcome, language, answers, follow_ups }: InterviewAnswers) => ({
      outcome,
      language,
      answers,
      follow_ups,
    });
    const completed = answers.find(({ outcome }) => outcome === 'completed') ?? expect.unreachable();
    expect((await answersOf(rig.reader, checkSpec(changed).spec)).map(given)).toEqual(
      answers.map(() => given(completed)),
    );
    const reports = rig.hq.state.domain('kano').reports.map(({ body }) => `${body.participant_id} ${body.end_reason}`);
    const open = answers.filter((each) => each !== completed);
    expect(reports.sort()).toEqual(open.map(({ participant_id }) => `${participant_id} completed`).sort());
  },
);

test.each(recordsIn('home').filter((name) => readRecord<StoredHome>(name).copy))(
  '%s: its local copy is kept, and gives the same outcomes and answers',
  async (name) => {
    const { settings, copy = expect.unreachable() } = readRecord<StoredHome>(name);
    const record = await loadSessions(sandbox, await rig.person(), copy.sessions, { uuid: copy.chatbot });
    const home = unpackHome(name);
    const folderAt = ({ OCS_BASE_URL = '', OCS_TEAM_SLUG = '' }: Record<string, string>) =>
      folderOf(home, OCS_BASE_URL, { team: OCS_TEAM_SLUG, key: checkSpec(record.spec).spec.key });
    renameSync(folderAt(settings), folderAt(rig.env));
    // A copy that cannot be read is made anew, folder and all. Only a release that raises its FORMAT may do that.
    const witness = join(folderAt(rig.env), 'witness');
    writeFileSync(witness, '');
    const reader = new Reader(loadSettings({ ...rig.env, BOTWRIGHT_HOME: home }, RELEASED));
    onTestFinished(() => reader.close());
    await expectAsRecorded(reader, record);
    expect(existsSync(witness)).toBe(true);
  },
);
