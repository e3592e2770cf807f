// What made-up participants say to the bot of examples/study.yaml.
import type { ConnectParticipant } from '../../sandbox/connect/participant.js';
import { fallSilent, moveBack, type SampleBot, timeSince } from './participants.js';

export const STUDY_INTERVIEW = 'week1';

const HARDEST = [
  ['The road was flooded for two days.', 'I had to go round by the market.'],
  ['Some mothers were out at the farms.', 'I went back in the evening.'],
  ['My phone had no charge.', 'There is no power in our village.'],
];

/** Every reply of someone who finishes in English. The answers differ with `number`. */
export function studyReplies(number: number): string[] {
  const pick = <T>(options: T[]): T => options[number % options.length] as T;
  return [
    'Hello',
    'English',
    'Yes.',
    `about ${12 + ((number * 7) % 23)} homes`,
    pick(['2.5', '4 km', '1', '7.5', '3']),
    pick(['on foot', '2', 'on foot', '3', '1', '1', '2']),
    `${1 + ((number * 5) % 28)} March 2026`,
    ...pick([['yes', '1 and 3'], ['no'], ['yes', 'zinc'], ['yes', 'ORS']]),
    ...pick(HARDEST),
    pick(['SKIP', 'Thank you for asking.']),
  ];
}

/** Has them write each reply in turn, and gives the conversation as lines to show. */
export async function converse(participant: ConnectParticipant, replies: string[]): Promise<string> {
  const lines: string[] = [];
  for (const reply of replies) lines.push(`> ${reply}`, (await participant.say(reply)).replace(/\n+/g, '\n'));
  return lines.join('\n');
}

/** A cohort of the study, most of whom finish. The others stop at some question, decline or withdraw. */
export async function holdStudyInterviews(bot: SampleBot, cohort_id: string, participants: number): Promise<void> {
  for (let number = 1; number <= participants; number++) {
    const participant_id = `${cohort_id.toLowerCase()}-${String(number).padStart(3, '0')}`;
    const participant = bot.ocs.participant(bot.uuid, `connect-${participant_id}`);
    const session = await participant.start({ interview_id: STUDY_INTERVIEW, cohort_id, participant_id });
    const replies = studyReplies(number);
    if (number % 13 === 0) await converse(participant, [...replies.slice(0, 2), 'No']);
    else if (number % 17 === 0) await converse(participant, [...replies.slice(0, 5), 'STOP']);
    else if (number % 4 !== 0) await converse(participant, replies);
    else {
      await converse(participant, replies.slice(0, number % 3 === 0 ? 3 + (number % 5) : 6));
      await fallSilent(bot, [session]);
    }
    moveBack(bot, [session], timeSince(number, 0));
  }
}
