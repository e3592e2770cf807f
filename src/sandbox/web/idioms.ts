/** OCS's ways of saying no, or not yet. The stand-in and the faults both speak them. */
import { html, type Markup } from './markup.js';
import { htmlReply, type Reply } from './messages.js';

export interface Flash {
  message: string;
  tags: 'success' | 'error';
}

export const PUBLISH_QUEUED: Flash = { message: 'Creating new version.', tags: 'success' };
export const PUBLISH_BUSY: Flash = { message: 'Version creation is already in progress.', tags: 'error' };

export const VERSION_IN_PROGRESS = html`<div id="version_check">A version is being built.</div>`;

export function withFlashes(reply: Reply, messages: Flash[]): Reply {
  return { ...reply, headers: { ...reply.headers, 'hx-trigger': JSON.stringify({ djangoMessages: { messages } }) } };
}

/** The errors of one field, or of the whole form if no field is named. */
export function errorList(messages: readonly string[], field?: string): Markup {
  if (messages.length === 0) return html``;
  const items = messages.map((message) => html`<li>${message}</li>`);
  return field
    ? html`<ul class="errorlist" id="id_${field}_error">${items}</ul>`
    : html`<ul class="errorlist nonfield">${items}</ul>`;
}

export interface Blocker {
  label: string;
  url: string;
}

/** A refused delete: status 200, with links to what still refers to the object, under their headings. */
export function refusedDelete(what: string, blockers: Record<string, Blocker[]>): Reply {
  const sections = Object.entries(blockers)
    .filter(([, links]) => links.length > 0)
    .map(
      ([heading, links]) =>
        html`<h2>${heading}</h2><ul>${links.map(({ label, url }) => html`<li><a href="${url}">${label}</a></li>`)}</ul>`,
    );
  const dialog = html`<dialog id="referenced-objects-modal"><h3>Cannot delete ${what}</h3>${sections}</dialog>`;
  return htmlReply(dialog, 200, { 'hx-retarget': 'body', 'hx-reswap': 'beforeend' });
}
