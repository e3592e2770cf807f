import type { BotPlan } from '../../app/plan.js';
import type { Change } from '../../job.js';
import { isCoded, languagesOf } from '../../spec/questions.js';
import type { Cohort, ScheduleRow, Spec } from '../../spec/types.js';
import { stopsOf } from '../bots/drawings.js';
import { questionTexts } from '../ui/questions.js';
import { clip, count, durationText, number } from '../ui/words.js';

/** One thing that will happen to a bot, in a manager's words. */
export interface PlainChange {
  action: Change['action'];
  text: string;
  /** The questions of an interview, or the days of a schedule. */
  items?: string[];
}

const MOST_ITEMS = 40;
const INTERVIEW_NODE = /^interview-/;
/** How a bot is wired. These follow from the changes that are told, and are summed up if nothing else explains them. */
const WIRING: Change['resource'][] = ['node', 'edge', 'pipeline', 'action', 'event'];

/** `inHq` has the schedules that are to be replaced. */
export function plainChanges(spec: Spec, { changes, chatbot_id }: BotPlan, inHq: Cohort[]): PlainChange[] {
  const isNew = chatbot_id === null;
  const isInterview = ({ resource, name }: Change): boolean => resource === 'node' && INTERVIEW_NODE.test(name);
  const of = (resource: Change['resource']): Change[] => changes.filter((change) => change.resource === resource);
  const interviews = changes.filter(isInterview);
  const wiring = changes.filter((change) => WIRING.includes(change.resource) && !isInterview(change));
  const routesChange = interviews.some(({ action }) => action !== 'update');
  const unexplained = wiring.filter(
    ({ resource, name }) => !routesChange || (resource !== 'edge' && name !== 'router'),
  );
  const told = ['chatbot', 'version', 'channel', 'schedule', ...WIRING];
  const cohorts = new Map(spec.cohorts.map((cohort) => [cohort.id, cohort]));
  const before = new Map(inHq.map((cohort) => [cohort.id, cohort]));

  return [
    ...of('chatbot').map(({ action }) => ({
      action,
      text: isNew ? 'Create the bot in Open Chat Studio.' : 'Update the bot’s name and description.',
    })),
    ...interviews.map((change) => interviewChange(spec, change)),
    ...(isNew && changes.length > 0 ? reporting(spec) : []),
    ...(!isNew && unexplained.length > 0 ? [wiringChange(unexplained)] : []),
    ...changes
      .filter(({ resource }) => !told.includes(resource))
      .map(({ action, resource, name }) => ({
        action,
        text: `${VERBS[action]} the ${resource.replace(/[_-]/g, ' ')} “${clip(name, 80)}”.`,
      })),
    ...of('version').map(({ action }) => ({
      action,
      text: isNew ? 'Publish the bot.' : 'Publish this as a new version, which participants get at once.',
    })),
    ...of('channel').map(({ action, name }) => ({
      action,
      text: action === 'create' ? `Open the bot to participants on ${name}.` : `${VERBS[action]} its ${name} channel.`,
    })),
    ...of('schedule').map((change) => scheduleChange(change, cohorts.get(change.name), before.get(change.name))),
  ];
}

const VERBS: Record<Change['action'], string> = { create: 'Add', update: 'Change', remove: 'Remove' };

function interviewChange(spec: Spec, { action, name }: Change): PlainChange {
  const id = name.replace(INTERVIEW_NODE, '');
  const interview = spec.interviews.find((each) => each.id === id);
  const title = interview?.title;
  const named = `${VERBS[action]} the interview ${id}${title ? `, “${clip(title, 120)}”` : ''}`;
  if (!interview) return { action, text: `${named}.` };
  const text = `${named}. It will ask${isCoded(spec, interview) ? ', word for word' : ''}:`;
  return { action, text, items: firstOf(questionTexts(interview, languagesOf(spec)[0])) };
}

function reporting({ completion, expiry }: Spec): PlainChange[] {
  return [
    ...(completion ? ['Tell HQ of each finished interview, so that the participant can be paid.'] : []),
    ...(expiry ? [`End an interview after ${durationText(expiry.after)} of silence, and tell HQ.`] : []),
  ].map((text) => ({ action: 'create', text }));
}

function wiringChange(changes: Change[]): PlainChange {
  const parts = changes.map(({ action, resource, name }) => `${VERBS[action]}: ${resource} ${name}`);
  const text = `Bring ${count(parts.length, 'inner part')} of the bot in line with your engineer’s description of it:`;
  return { action: 'update', text, items: firstOf(parts) };
}

function scheduleChange({ action, name }: Change, wanted?: Cohort, before?: Cohort): PlainChange {
  const after = daysText(wanted?.schedule ?? []);
  if (action === 'remove') return { action, text: `Remove the schedule of the cohort ${name} from HQ.` };
  if (action === 'create') return { action, text: `Add the cohort ${name} to HQ:`, items: [after] };
  const items = [...(before ? [`Now: ${daysText(before.schedule)}`] : []), `Will be: ${after}`];
  return { action, text: `Replace the schedule of the cohort ${name} in HQ:`, items };
}

function daysText(schedule: ScheduleRow[]): string {
  return firstOf(stopsOf(schedule).map(({ id, day }) => `${id} on ${day.toLowerCase()}`)).join(', ');
}

function firstOf(items: string[]): string[] {
  const more = items.length - MOST_ITEMS;
  return [...items.slice(0, MOST_ITEMS).map((item) => clip(item)), ...(more > 0 ? [`and ${number(more)} more`] : [])];
}
