import { z } from 'zod';
import { errorList, refusedDelete } from '../web/idioms.js';
import { document, html } from '../web/markup.js';
import {
  emptyReply,
  type Handler,
  htmlReply,
  type Incoming,
  jsonBody,
  jsonReply,
  noPermission,
  type Reply,
} from '../web/messages.js';
import type { Route } from '../web/routes.js';

const savedGraph = z.looseObject({ errors: z.looseObject({ pipeline: z.array(z.string()) }) });

function speaksJson(route: Route): boolean {
  return /^(api|chat|hq)\./.test(route.name);
}

export function forbidden(route: Route): Reply {
  if (route.name.startsWith('hq.')) return emptyReply(403);
  return speaksJson(route) ? jsonReply({ detail: 'Forbidden by an injected fault.' }, 403) : noPermission();
}

/** Refuses what was sent, in the way that this route refuses. */
export async function formError(
  request: Incoming,
  route: Route,
  { field, message }: { field?: string; message: string },
  deliver: Handler,
): Promise<Reply> {
  if (route.name === 'pipeline.save') {
    // OCS validates a graph after committing it, so this refusal alone leaves the write in place.
    const reply = await deliver(request);
    const { data: saved } = savedGraph.safeParse(jsonBody(reply));
    saved?.errors.pipeline.push(message);
    return saved ? { ...reply, body: JSON.stringify(saved) } : reply;
  }
  if (route.name === 'pipeline.delete' || route.name === 'action.delete') {
    const what = route.name === 'pipeline.delete' ? 'pipeline' : 'custom action';
    return refusedDelete(what, { Chatbots: [{ label: message, url: `/a/${route.params.team}/chatbots/` }] });
  }
  if (speaksJson(route)) return jsonReply({ error: message }, 400);
  const errors = errorList([message], field);
  const body = field ? html`<div class="fieldset"><input name="${field}" id="id_${field}">${errors}</div>` : errors;
  return htmlReply(document('Refused', html`<form method="post">${body}</form>`));
}
