import type { BotPlan } from '../../app/plan.js';
import { cohortsWith } from '../../app/rewording.js';
import { isInterview } from '../../blueprint/confirmed.js';
import { sameRoute } from '../../interview/data.js';
import type { Change } from '../../job.js';
import { isCoded, languagesOf } from '../../spec/questions.js';
import { lossOf } from '../../spec/rules/cohorts.js';
import type { Cohort, Interview, ScheduleRow, Spec } from '../../spec/types.js';
import { stopsOf } from '../bots/drawings.js';
import { questionTexts } from '../ui/questions.js';
import { clip, count, durationText, listOf, number } from '../ui/words.js';

/** One thing that will happen to a bot, in a manager's words. */
export interface PlainChange {
  action: Change['action'];
  text: string;
  /** The questions of an interview, or the days of a schedule. */
  items?: string[];
  /** The wording that those replace. */
  replaced?: string[];
  warning?: string;
}

/** What a bot has now, as far as its changes need it to be told. */
export interface Before {
  cohorts: Cohort[];
  interviews: Interview[];
  /** Whether HQ will be able to start an interview on it. */
  willBeLive: boolean;
}

const MOST_ITEMS = 40;
const MOST_COHORTS = 30;
/** Of a line that is reworded, where the change may be at its end. */
const IN_FULL = 20_000;
/** How a bot is wired. These follow from the changes that are told, and are summed up if nothing else explains them. */
const WIRING: Change['resource'][] = ['node', 'edge', 'pipeline', 'action', 'event'];

export function plainChanges(spec: Spec, { changes, chatbot_id }: BotPlan, now: Before): PlainChange[] {
  const isNew = chatbot_id === null;
  const of = (resource: Change['resource']): Change[] => changes.filter((change) => change.resource === resource);
  const interviews = changes.filter(isInterview);
  const wiring = changes.filter((change) => WIRING.includes(change.resource) && !isInterview(change));
  const routesChange = interviews.some(({ action }) => action !== 'update');
  const unexplained = wiring.filter(
    ({ resource, name }) => !routesChange || (resource !== 'edge' && name !== 'router'),
  );
  const told = ['chatbot', 'version', 'channel', 'schedule', ...WIRING];
  const cohorts = new Map(spec.cohorts.map((cohort) => [cohort.id, cohort]));
  const before = new Map(now.cohorts.map((cohort) => [cohort.id, cohort]));

  return [
    ...of('chatbot').map(({ action }) => ({
      action,
      text: isNew ? 'Create the bot in Open Chat Studio.' : 'Update the bot’s name and description.',
    })),
    ...interviews.map((change) => interviewChange(spec, change, now)),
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
      text: isNew
        ? 'Publish the bot.'
        : `Publish this as a new version${now.willBeLive ? ', which participants get at once' : ''}.`,
    })),
    ...of('channel').map(({ action, name }) => ({
      action,
      text: action === 'create' ? `Open the bot to participants on ${name}.` : `${VERBS[action]} its ${name} channel.`,
    })),
    ...of('schedule').map((change) => scheduleChange(change, cohorts.get(change.name), before.get(change.name))),
  ];
}

const VERBS: Record<Change['action'], string> = { create: 'Add', update: 'Change', remove: 'Remove' };

function interviewChange(spec: Spec, { action, name }: Change, now: Before): PlainChange {
  const id = name.slice(name.indexOf('-') + 1);
  const [interview, old] = [spec.interviews, now.interviews].map((all) => all.find((each) => sameRoute(each.id, id)));
  const title = interview?.title;
  const named = `${VERBS[action]} the interview ${id}${title ? `, “${clip(title, 120)}”` : ''}`;
  if (!interview) return { action, text: `${named}.` };
  const [language] = languagesOf(spec);
  if (action === 'update' && old) {
    const cohorts = new Set(cohortsWith(id, [...now.cohorts, ...spec.cohorts]));
    const whom = cohorts.size > 0 ? `, for ${listOf([...cohorts], MOST_COHORTS)}` : '';
    return { action, ...rewording(`${named}${whom}.`, wordingOf(old, language), wordingOf(interview, language)) };
  }
  const text = `${named}. It will ask${isCoded(spec, interview) ? ', word for word' : ''}:`;
  return { action, text, items: firstOf(questionTexts(interview, language)) };
}

function wordingOf(interview: Interview, language?: string): string[] {
  const { title, background } = interview;
  return [
    ...(title ? [`Title: ${title}`] : []),
    ...questionTexts(interview, language, IN_FULL).map((text, index) => `${index + 1}. ${text}`),
    ...(background?.match(/\S.*/g) ?? []).map((line) => `Background: ${line.trim()}`),
  ];
}

/** Of a long interview only the lines that differ are shown, so that none of those is cut off. */
function rewording(text: string, old: string[], fresh: string[]): Omit<PlainChange, 'action'> {
  if (old.join('\n') === fresh.join('\n')) return { text: `${text} It will ask:`, items: firstOf(fresh) };
  const isLong = Math.max(old.length, fresh.length) > MOST_ITEMS;
  const shown = (these: string[], those: string[]): string[] =>
    firstOf(
      these.flatMap((line) => (those.includes(line) ? (isLong ? [] : clip(line)) : line)),
      IN_FULL,
    );
  return {
    text: isLong ? `${text} Only what differs is shown.` : text,
    replaced: shown(old, fresh),
    items: shown(fresh, old),
  };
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
  const old = before ? [`Now: ${daysText(before.schedule)}`] : [];
  if (action === 'remove') return { action, text: `Remove the cohort ${name} from HQ:`, items: old };
  if (action === 'create') return { action, text: `Add the cohort ${name} to HQ:`, items: [after] };
  const items = [...old, `Will be: ${after}`];
  return {
    action,
    text: `Replace the schedule of the cohort ${name} in HQ:`,
    items,
    warning: wanted && lossOf(before, wanted),
  };
}

function daysText(schedule: ScheduleRow[]): string {
  return firstOf(stopsOf(schedule).map(({ id, day }) => `${id} on ${day.toLowerCase()}`)).join(', ');
}

function firstOf(items: string[], most?: number): string[] {
  const more = items.length - MOST_ITEMS;
  return [
    ...items.slice(0, MOST_ITEMS).map((item) => clip(item, most)),
    ...(more > 0 ? [`and ${number(more)} more`] : []),
  ];
}
