import { CONNECT, endSession, enrol, hear, openSession, say, type Team } from '../../sandbox/index.js';
import type { Cohort } from '../../spec/types.js';

type Story = 'paid' | 'unreported' | 'not-genuine' | 'expired' | 'silent' | 'talking' | 'waiting' | 'replaced';

const HOUR = 3_600_000;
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

/**
 * Gives a bot the Sessions that these many participants of a cohort would have left. The sandbox runs no model and no
 * Python, so their state is written here as the bot writes it.
 */
export function addSampleInterviews(
  team: Team,
  chatbotId: number,
  { id, schedule }: Cohort,
  participants: number,
  latest: Story[] = LATEST,
): void {
  const chatbot = team.chatbots.get(chatbotId);
  if (!chatbot) throw new Error(`The sandbox has no chatbot ${chatbotId}`);
  for (let number = 1; number <= participants; number++) {
    const participantId = `${id.toLowerCase()}-${String(number).padStart(3, '0')}`;
    const participant = enrol(team, `connect-${participantId}`, CONNECT);
    for (const [index, { next_interview }] of schedule.entries()) {
      const later = schedule.length - 1 - index;
      const stories = later === 0 ? latest : PAST;
      const story = stories[(number * (index + 1) + participants) % stories.length] ?? 'paid';
      const at =
        Date.now() - (story === 'silent' ? 30 : 2 + (number % 18) + later * 72) * HOUR - (number % 60) * 60_000;
      const ids = { interview_id: next_interview, cohort_id: id, participant_id: participantId };
      const session = openSession(team, chatbot, participant, at);
      participant.data.set(chatbot.uuid, ids);
      session.state = { ...ids };
      say(session, 'Hello. Your next interview is ready. Reply to this message to begin.', at);
      if (story === 'waiting' || story === 'silent') continue;
      hear(session, 'I am ready.', at + 60_000);
      say(session, 'This is a sample interview, which no model held.', at + 61_000);
      session.state = { ...ids, interview_route: next_interview, report_data: ids, ...stateOf(story) };
      if (story !== 'talking' && story !== 'unreported') endSession(session, at + HOUR);
    }
  }
}

function stateOf(story: Story): object {
  const over = (interview_status: string, isPaid: boolean): object => ({
    interview_status,
    payment_eligibility: isPaid ? 'eligible' : 'not_eligible',
    reported_by: 'code',
  });
  if (story === 'paid' || story === 'not-genuine') return over('completed', story === 'paid');
  if (story === 'expired') return over('expired', false);
  const unsent = { validation: 'valid', reply: 'Thank you.', error: 'HQ answered 503' };
  return story === 'unreported' ? { payment_eligibility: 'eligible', unsent_completion: unsent } : {};
}
