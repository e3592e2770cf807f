import { parse } from 'node-html-parser';
import type { HttpReply } from './types.js';

/** Explains a 403 that is not in the words of the service itself, by what the page says of where it came from. */
export function blockedInFront(service: string, { text, headers }: HttpReply): string {
  const page = parse(text.slice(0, 100_000));
  const said = (page.querySelector('title') ?? page).text.replace(/\s+/g, ' ').trim().slice(0, 200);
  const clues = [said && `It says ${JSON.stringify(said)}.`, headers.server && `Its server is ${headers.server}.`];
  return [
    `The 403 is not ${service}'s answer to a missing permission, so a firewall or proxy has probably blocked the request.`,
    ...clues.filter(Boolean),
    'Ask whoever runs it to let Botwright through.',
  ].join(' ');
}
