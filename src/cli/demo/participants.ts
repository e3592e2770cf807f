import type { ConnectParticipant } from '../../sandbox/connect/participant.js';
import { age, type ChatSession, type Sandbox, type SandboxDomain } from '../../sandbox/index.js';
import { GOODBYE, NONSENSE } from '../../sandbox/runtime/scripted-model.js';
import { seconds } from '../../spec/duration.js';
import type { Spec } from '../../spec/types.js';

/** What a made-up participant does in one interview. For `unreported`, HQ is down when they finish. */
type Story = 'paid' | 'unreported' | 'not-genuine' | 'expired' | 'silent' | 'talking' | 'waiting' | 'replaced';

/** A published bot, and the domain that its reports go to. */
export interface SampleBot {
  ocs: Sandbox;
  hq: SandboxDomain;
  uuid: string;
  spec: Pick<Spec, 'expiry'>;
}

interface SampleCohort {
  id: string;
  interviews: string[];
  participants: number;
}

const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
const BETWEEN_INTERVIEWS = 72 * HOUR;
const MAX_ANSWERS = 50;
const TIMESTAMP = /\d{4}-\d\d-\d\dT[\d:.]+(?:Z|\+00:00)/g;
const ANSWERS = ['Twelve, mostly near the market.', 'The road was flooded for two days.', 'I asked at the clinic.'];

/** How interviews go, in turn: those that are over, and a cohort's latest, which is still under way. */
const PAST: Story[] = [...times(9, 'paid'), 'expired', ...times(6, 'paid'), 'not-genuine', 'paid', 'replaced'];
const LATEST: Story[] = [
  'paid',
  'talking',
  'paid',
  'waiting',
  'paid',
  'talking',
  'unreported',
  'paid',
  'waiting',
  'paid',
  'silent',
];

function times(count: number, story: Story): Story[] {
  return Array.from({ length: count }, () => story);
}

/** Has a cohort's participants chat with a model over Connect, and moves each interview into the past once it is held. */
export async function holdSampleInterviews(bot: SampleBot, cohort: SampleCohort): Promise<void> {
  for (let number = 1; number <= cohort.participants; number++) await takePart(bot, cohort, number);
}

/** How long ago the participant with this number had an interview that `later` others have followed. */
export function timeSince(number: number, later: number): number {
  return (2 + (number % 18)) * HOUR + (number % 60) * MINUTE + later * BETWEEN_INTERVIEWS;
}

/** Moves Sessions into the past, with the times that the bot wrote in their state. */
export function moveBack(bot: SampleBot, sessionIds: string[], ms: number): void {
  const sessions = sessionsOf(bot, sessionIds);
  age(sessions, ms);
  const earlier = (time: string): string => new Date(Date.parse(time) - ms).toISOString();
  for (const session of sessions) session.state = JSON.parse(JSON.stringify(session.state).replace(TIMESTAMP, earlier));
}

/** Lets the time for an answer run out. */
export async function fallSilent(bot: SampleBot, sessionIds: string[]): Promise<void> {
  moveBack(bot, sessionIds, seconds(bot.spec.expiry?.after ?? '24h') * 1000);
  await bot.ocs.fireTimeouts(sessionsOf(bot, sessionIds));
}

/** Answers a model's questions until it says goodbye. */
export async function finishInterview(participant: ConnectParticipant, answers: string[] = ANSWERS): Promise<void> {
  for (let turn = 0; turn < MAX_ANSWERS; turn++) {
    if ((await participant.say(answers[turn % answers.length] ?? '')).startsWith(GOODBYE)) return;
  }
  throw new Error('A sample interview did not come to its end.');
}

function sessionsOf({ ocs }: SampleBot, ids: string[]): ChatSession[] {
  return ids.flatMap((id) => ocs.state.team.sessions.get(id) ?? []);
}

async function takePart(bot: SampleBot, cohort: SampleCohort, number: number): Promise<void> {
  const { ocs, hq, uuid } = bot;
  const { id, interviews, participants } = cohort;
  const participant_id = `${id.toLowerCase()}-${String(number).padStart(3, '0')}`;
  const participant = ocs.participant(uuid, `connect-${participant_id}`);
  const sessionIds: string[] = [];

  for (const [index, interview_id] of interviews.entries()) {
    const isLatest = index === interviews.length - 1;
    const stories = isLatest ? LATEST : PAST;
    const story = stories[(number * (index + 1) + participants) % stories.length] ?? 'paid';
    sessionIds.push(await participant.start({ interview_id, cohort_id: id, participant_id }));
    if (story !== 'waiting' && story !== 'silent') await participant.say('I am ready.');
    if (story === 'unreported') hq.refuseReport = () => ({ status: 503 });
    if (story === 'paid' || story === 'unreported') await finishInterview(participant);
    if (story === 'not-genuine') await finishInterview(participant, [NONSENSE]);
    hq.refuseReport = undefined;
    if (story === 'expired' || story === 'silent') await fallSilent(bot, sessionIds);
    moveBack(bot, sessionIds, isLatest ? timeSince(number, 0) : BETWEEN_INTERVIEWS);
  }
}
