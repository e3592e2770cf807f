import { blockedInFront } from '../http/forbidden.js';
import type { HttpReply, HttpRequest } from '../http/types.js';
import { BotwrightError } from '../problem.js';

/** OCS's page for a missing permission: by its words, or by its picture where it is translated. */
const OWN_PAGE = /have permission to do that|undraw_alert/;
const OWN_JSON = /^\s*\{\s*"detail"\s*:/;

export function missingRole({ method, path }: HttpRequest): BotwrightError {
  const isEvent = path.includes('/events/');
  const role = isEvent ? 'Event Admin' : /\/(actions|service_providers)\//.test(path) ? 'Team Admin' : 'Chatbot Admin';
  const message = `OCS forbade ${method} ${path}. The account needs the ${role} role in this team.`;
  return new BotwrightError('permission', message, { status: 403 });
}

/** The error for a 403 that no role would mend, or nothing if OCS itself says that a permission is missing. */
export function blocked({ method, path, writes = method !== 'GET' }: HttpRequest, reply: HttpReply): Error | undefined {
  if (OWN_PAGE.test(reply.text) || OWN_JSON.test(reply.text)) return undefined;
  if (/CSRF verification failed/.test(reply.text)) {
    const message =
      `OCS refused ${method} ${path} at its CSRF check. Check that OCS_BASE_URL is the address that people use in a ` +
      'browser, and that a proxy in front of OCS passes on cookies and the Host, Origin and X-Forwarded-Proto headers.';
    return new BotwrightError('invalid-settings', message, { status: 403 });
  }
  // A firewall may dislike what one bot's form holds. One that stops a read stops every bot.
  const code = writes ? 'refused' : 'permission';
  return new BotwrightError(code, `OCS ${method} ${path}: ${blockedInFront('OCS', reply)}`, { status: 403 });
}
