import { z } from 'zod';
import type { Version } from '../blueprint/view.js';
import type { HttpReply } from '../http/types.js';
import { BotwrightError } from '../problem.js';
import { chatbotPath } from './chatbots.js';
import { CHATBOT_HOME } from './events.js';
import { type Form, formErrors, header, html } from './html.js';
import { formRequest } from './session.js';
import { expectRedirect, refusal, type Team, unexpected } from './team.js';

const flashSchema = z.object({
  djangoMessages: z.object({ messages: z.array(z.object({ message: z.string(), tags: z.string() })) }),
});

export interface TabledVersion extends Version {
  /** To the minute. Undefined if the account's language is not English. */
  createdAt?: number;
}

/** Unlike the API, the table has the archived versions too, and says when each was made. */
export async function versionTable(team: Team, botId: number): Promise<TabledVersion[]> {
  const columns = ['version number', 'created on', 'description', 'published'];
  const rows = await team.table(`${chatbotPath(botId)}versions/`, columns, 'data-version-number');
  return rows
    .filter(({ cells }) => /^\d/.test(cells['version number'] ?? ''))
    .map(({ id, cells }) => ({
      number: id,
      published: cells.published === '✓',
      description: cells.description ?? '',
      createdAt: djangoTime(cells['created on'] ?? ''),
    }));
}

/** Such as "Sept. 3, 2026, 2:05 p.m.", "March 3, 2026, 2 p.m." or "May 3, 2026, noon". A sign-in with no browser gets UTC. */
export function djangoTime(text: string): number | undefined {
  const plain = text.replace('noon', '12 p.m.').replace('midnight', '12 a.m.');
  const [, month, day, year, hour, minute = '00', half] =
    /^([A-Z][a-z]{2})[a-z.]* (\d+), (\d{4}), (\d+)(?::(\d\d))? ([ap])\.m\.$/.exec(plain) ?? [];
  if (!half) return undefined;
  const hours = (Number(hour) % 12) + (half === 'p' ? 12 : 0);
  return Date.parse(`${day} ${month} ${year} ${hours}:${minute} GMT`) || undefined;
}

/** Whether a version is being made. OCS makes them in the background, one at a time for each chatbot. */
export async function isBusy(team: Team, botId: number): Promise<boolean> {
  return (await team.page(`${chatbotPath(botId)}versions/status`)).querySelector('#version_check') !== null;
}

/** OCS leaves the form out while it is busy or sees no change, and takes the post all the same. */
export function versionForm(team: Team, botId: number): Promise<Form> {
  return team.formDefaults('version', formPath(botId), ['version_description']).catch((error: unknown) => {
    if (error instanceof BotwrightError && error.code === 'unexpected-reply') return {};
    throw error;
  });
}

/**
 * Asks for a new version, which with `serve` becomes the Published Version. OCS gives the same redirect when it is busy and drops the request, and its flash
 * messages are shared by all jobs on this sign-in, so only the list of versions can tell whether one was made.
 */
export async function requestVersion(team: Team, botId: number, description: string, serve = true): Promise<void> {
  const defaults = await versionForm(team, botId);
  const form = { ...defaults, version_description: description, is_default_version: serve ? 'on' : undefined };
  // As htmx, so that OCS hands its flash messages over instead of piling them up in a cookie.
  const reply = await team.send(formRequest(formPath(botId), form, { 'hx-request': 'true' }));
  if (reply.status !== 200) return void expectRedirect('the new version', reply, CHATBOT_HOME);
  const said = formErrors(html(reply.text)).length > 0 ? undefined : lastError(reply);
  throw said ? new BotwrightError('refused', `OCS refused to publish. ${said}`) : refusal('to publish', reply);
}

export async function makePublished(team: Team, botId: number, version: number): Promise<void> {
  await team.submit(`to publish version ${version}`, versionPath(botId, 'set_default', version), {}, CHATBOT_HOME);
}

/** Does nothing, in silence, to the Published Version. */
export async function archiveVersion(team: Team, botId: number, version: number): Promise<void> {
  const path = versionPath(botId, 'archive', version);
  await team.unlessGone(() => team.submit(`to archive version ${version}`, path, {}, CHATBOT_HOME));
}

function formPath(botId: number): string {
  return `${chatbotPath(botId)}versions/create`;
}

function versionPath(botId: number, verb: string, version: number): string {
  return `/experiments/e/${botId}/versions/${verb}/${version}/`;
}

function lastError(reply: HttpReply): string | undefined {
  try {
    const { messages } = flashSchema.parse(JSON.parse(header(reply, 'hx-trigger') ?? '')).djangoMessages;
    return messages.findLast(({ tags }) => tags.includes('error'))?.message;
  } catch {
    return undefined;
  }
}

/** The only part of a version that can be edited. */
export async function describeVersion(team: Team, botId: number, version: number, description: string): Promise<void> {
  const reply = await team.send(formRequest(`${versionPath(botId, 'description', version)}update`, { description }));
  if (reply.status !== 200) throw unexpected("answer to saving a version's description", reply);
  if (reply.text.trim() !== '') throw refusal("the version's description", reply);
}
