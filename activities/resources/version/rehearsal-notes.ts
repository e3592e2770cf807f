// What people are told of a rehearsal that has passed. It is stored in the job's history, so every list has a limit.
import { questionsOf } from '../../../src/spec/questions.js';
import { listOf, shortened } from '../../../src/spec/text/phrases.js';
import type { Interview } from '../../../src/spec/types.js';
import type { Route } from '../../types.js';
import type { Walk } from './walk.js';

export interface Walked {
  interview: Interview;
  language: string;
  walk: Walk;
}

const MOST_NAMES = 50;
const MOST_REASONS = 20;
const MOST_NOTES = 200;
const MOST_CHARACTERS = 200;

export function rehearsalNotes(version: number, routes: Route[], walked: Walked[]): string[] {
  const passed = named(routes.map((route) => route ?? 'the fallback'));
  const notes = [...new Set(walked.map(({ interview }) => interview))].flatMap((interview) => {
    // Languages in which it went alike are told together.
    const languagesBy = new Map<string, string[]>();
    for (const { language, walk } of walked.filter((each) => each.interview === interview)) {
      for (const fact of factsOf(interview, walk)) languagesBy.set(fact, [...(languagesBy.get(fact) ?? []), language]);
    }
    return [...languagesBy].map(([fact, languages]) => `${interview.id} (${languages.join(', ')}): ${fact}.`);
  });
  return [
    `Test chats passed for ${passed} before participants got version ${version}.`,
    ...notes.slice(0, MOST_NOTES),
    ...(notes.length > MOST_NOTES ? [`${notes.length - MOST_NOTES} more notes on the test chats are left out.`] : []),
  ];
}

function factsOf(interview: Interview, { replies, not_relevant, unanswered, stopped_at }: Walk): string[] {
  const questions = questionsOf(interview).filter(({ type }) => type !== 'note');
  const reached = [...replies.map(([name]) => name), ...(stopped_at === null ? [] : [stopped_at])];
  const names = reached.length > 0 ? `: ${named(reached)}` : '';
  const closed = questions.filter(({ name }) => not_relevant.includes(name));
  const beyond = questions
    .map(({ name }) => name)
    .filter((name) => !reached.includes(name) && !not_relevant.includes(name));
  const untold = closed.slice(MOST_REASONS).map(({ name }) => name);
  return [
    `${stopped_at === null ? 'completed' : 'not completed'}, and reached ${reached.length} of ${questions.length} questions${names}`,
    ...questions
      .filter(({ name }) => unanswered.includes(name))
      .map(({ name, constraint }) => {
        const rule = constraint ? ` that meets ${oneLine(constraint)}` : '';
        return `found no answer to ${name}${rule}, and ${name === stopped_at ? 'stopped there' : 'skipped it'}. Try it with "botwright chat"`;
      }),
    ...closed
      .slice(0, MOST_REASONS)
      .map(({ name, relevant = '' }) => `did not reach ${name}, as its answers did not meet ${oneLine(relevant)}`),
    ...(untold.length > 0 ? [`did not reach ${named(untold)}, which its answers did not make relevant`] : []),
    ...(beyond.length > 0 ? [`did not reach ${named(beyond)}, as it stopped at ${stopped_at}`] : []),
  ];
}

function named(names: string[]): string {
  return listOf(names, MOST_NAMES);
}

function oneLine(expression: string): string {
  return shortened(expression.replace(/\s+/g, ' ').trim(), MOST_CHARACTERS);
}
