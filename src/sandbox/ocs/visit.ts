import type { Flash } from '../web/idioms.js';
import { type Content, document, html, scriptValue } from '../web/markup.js';
import { found, htmlReply, type Incoming, type Reply } from '../web/messages.js';
import type { Route, RouteName } from '../web/routes.js';
import { type Chatbot, ifLive, type Scope } from './state.js';

/** One request from a browser, signed in or not. */
export interface Browsing {
  request: Incoming;
  query: URLSearchParams;
  form: URLSearchParams;
  /** For the hidden input of a form. */
  csrfToken: string;
  /** Unread messages, kept with the session until a page or an htmx reply shows them. */
  flashes: Flash[];
}

/** One request from a member of a team. */
export interface Visit extends Browsing, Scope {
  params: Route['params'];
  /** `/a/<slug>` */
  root: string;
}

/** One request made with a team's API key. */
export interface Call extends Scope, Pick<Visit, 'request' | 'query' | 'params'> {
  origin: string;
}

type Under<Prefix extends string> = Extract<RouteName, `${Prefix}.${string}`>;
export type Views<Prefix extends string> = Record<Under<Prefix>, (visit: Visit) => Reply>;
export type Endpoints<Prefix extends string> = Record<Under<Prefix>, (call: Call) => Reply | Promise<Reply>>;

/** The public id of the help bot that a hosted OCS puts on every page, ready to be mistaken for one's own. */
const SUPPORT_CHATBOT = '00000000-0000-4000-8000-00000000dec0';

export function page({ flashes }: Browsing, title: string, body: Content): Reply {
  const notices = flashes
    .splice(0)
    .map(({ message, tags }) => html`<script>alertify.notify(${scriptValue(message)}, "${tags}", 100);</script>`);
  const decoy = html`<open-chat-studio-widget id="ocs-support-widget" chatbot-id="${SUPPORT_CHATBOT}"></open-chat-studio-widget>`;
  return htmlReply(document(title, [decoy, html`<main>${body}</main>`, notices]));
}

/** The chatbot in the path, archived or not. */
export function anyChatbot({ team, params }: Visit): Chatbot {
  return found(team.chatbots.get(Number(params.bot)));
}

export function liveChatbot(visit: Visit): Chatbot {
  return found(ifLive(anyChatbot(visit)));
}
