import { z } from 'zod';
import { emptyReply, errorPage, jsonReply, type Reply } from '../../web/messages.js';
import type { SandboxConnectState, SandboxInvitee, SandboxOpportunity, SandboxVisit } from './state.js';

export const CONNECT_XMLNS = 'http://commcareconnect.com/data/v1/learn';

const formSchema = z.object({
  id: z.string(),
  domain: z.string(),
  app_id: z.string(),
  form: z.object({ deliver: z.object({ '@xmlns': z.string(), entity_id: z.string().optional() }).optional() }),
  metadata: z.object({ timeStart: z.coerce.date(), username: z.string(), location: z.string().nullable() }),
});
type Form = z.output<typeof formSchema>;

/** Takes a form that HQ has forwarded. Most ways of earning nothing are answered with 200. */
export function receive(state: SandboxConnectState, body: unknown): Reply {
  const refuse = (detail: string): Reply => jsonReply({ detail }, 400);
  const { data: form } = formSchema.safeParse(body);
  if (!form) return refuse('This is not a form.');
  const [username = ''] = form.metadata.username.split('@');
  if (!state.opportunities.some(({ invitees }) => invitees.has(username))) return refuse('There is no such user.');
  const [opportunity, second] = state.opportunities.filter(
    ({ isActive, settings }) => isActive && settings.domain === form.domain && settings.app === form.app_id,
  );
  if (second) return refuse('Several active opportunities have this app.');
  if (!opportunity || form.form.deliver?.['@xmlns'] !== CONNECT_XMLNS) return emptyReply();
  const invitee = opportunity.invitees.get(username);
  if (!invitee) return refuse('The user has not been invited.');
  if (!invitee.claimed) return errorPage(500, 'The user has not claimed the opportunity.');

  const entity = form.form.deliver.entity_id ?? null;
  const theirs = opportunity.visits.filter((each) => each.username === username);
  if (theirs.some((each) => each.formId === form.id && each.entity === entity)) return emptyReply();
  const isEarly = opportunity.settings.starts > 0;
  opportunity.visits.push({
    id: state.nextId(),
    username,
    formId: form.id,
    entity,
    form: body,
    begunAt: form.metadata.timeStart,
    arrivedAt: new Date(),
    workId: isEarly ? null : (theirs.find((each) => each.entity === entity)?.workId ?? state.nextId()),
    ...judge(opportunity, invitee, theirs, form),
  });
  return emptyReply();
}

function judge(
  { settings }: SandboxOpportunity,
  { suspended }: SandboxInvitee,
  earlier: SandboxVisit[],
  { form, metadata }: Form,
): Pick<SandboxVisit, 'status' | 'flags'> {
  const dayOf = (time: Date): string => time.toISOString().slice(0, 10);
  const counted = earlier.filter(({ status }) => status !== 'over_limit' && status !== 'trial');
  const sameDay = counted.filter(({ begunAt }) => dayOf(begunAt) === dayOf(metadata.timeStart));
  const flags: SandboxVisit['flags'] = [];
  let status: SandboxVisit['status'] | undefined;
  if (settings.starts > 0) status = 'trial';
  else if (sameDay.length >= settings.mostDaily || counted.length >= settings.mostVisits) status = 'over_limit';
  else if (settings.duplicateCheck && counted.some(({ entity }) => entity === (form.deliver?.entity_id ?? null))) {
    status = 'duplicate';
    flags.push(['duplicate', 'This entity has been visited before']);
  }
  if (settings.gpsCheck && metadata.location === null) flags.push(['gps', 'The form has no GPS position']);
  if (suspended) return { status: 'rejected', flags: [...flags, ['user_suspended', 'The user is suspended.']] };
  return { status: status ?? (flags.length > 0 ? 'pending' : 'approved'), flags };
}
