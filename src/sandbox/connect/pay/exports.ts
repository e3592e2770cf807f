import { jsonReply, type Reply } from '../../web/messages.js';
import { dateIn, type SandboxConnectState, type SandboxOpportunity, type SandboxVisit } from './state.js';

/** A row, with the id by which it is paged. Most exports leave that id out. */
type Keyed = [id: number, row: object];

const MAX_PAGE = 5000;

export function catalogue({ program, opportunities }: SandboxConnectState): object {
  return {
    organizations: [{ id: 1, slug: 'sandbox', name: 'Sandbox', funder: false }],
    programs: [{ ...program, organization: 'sandbox' }],
    opportunities: opportunities.map(({ id, settings, isActive, visits }) => ({
      id,
      name: settings.name,
      end_date: dateIn(settings.ends),
      is_active: isActive,
      program: program.id,
      visit_count: visits.length,
    })),
  };
}

export function details({ id, settings, isActive }: SandboxOpportunity, currency: string): object {
  return {
    id,
    name: settings.name,
    deliver_app: { cc_domain: settings.domain, cc_app_id: settings.app },
    start_date: dateIn(settings.starts),
    end_date: dateIn(settings.ends),
    max_visits_per_user: settings.mostVisits,
    daily_max_visits_per_user: settings.mostDaily,
    budget_per_user: settings.mostVisits * settings.amount,
    budget_per_visit: settings.amount,
    total_budget: settings.budget,
    currency,
    is_active: isActive,
    // Connect shows neither its payment units, nor whether the GPS and duplicate checks are on.
    payment_units: [],
    verification_flags: { form_submission_start: null, form_submission_end: null },
  };
}

export const LISTS = new Map<string, (opportunity: SandboxOpportunity) => Keyed[]>([
  ['user_visits', ({ visits }) => visits.map((visit) => [visit.id, visitRow(visit)])],
  ['completed_works', works],
  ['user_data', invitees],
  ['payment', payouts],
]);

function visitRow(visit: SandboxVisit): object {
  return {
    id: visit.id,
    username: visit.username,
    entity_id: visit.entity,
    visit_date: visit.begunAt,
    date_created: visit.arrivedAt,
    status: visit.status,
    review_status: visit.status === 'approved' ? 'agree' : 'pending',
    reason: visit.reason ?? null,
    flagged: visit.flags.length > 0,
    flag_reason: visit.flags.length > 0 ? { flags: visit.flags } : null,
    form_json: visit.form,
    completed_work_id: visit.workId,
    deliver_unit_id: 1,
  };
}

/** Each approved visit accrues, unless any visit of the same work was rejected. */
function works({
  visits,
  settings,
}: SandboxOpportunity): [number, { username: string; saved_payment_accrued: number }][] {
  const byWork = new Map<number, SandboxVisit[]>();
  for (const visit of visits) if (visit.workId) byWork.set(visit.workId, [...(byWork.get(visit.workId) ?? []), visit]);
  return [...byWork].map(([id, own]) => {
    const { username, entity } = own[0] as SandboxVisit;
    const status = ['rejected', 'approved', 'over_limit'].find((each) => own.some((visit) => visit.status === each));
    const approved = own.filter((visit) => visit.status === 'approved').length;
    const row = {
      username,
      entity_id: entity,
      payment_unit_id: 1,
      status: status ?? 'pending',
      reason: status === 'rejected' ? own.flatMap(({ reason }) => reason ?? []).join('\n') : null,
      saved_completed_count: own.length,
      saved_approved_count: approved,
      saved_payment_accrued: status === 'approved' ? approved * settings.amount : 0,
    };
    return [id, row];
  });
}

function invitees(opportunity: SandboxOpportunity): Keyed[] {
  const accrued = new Map<string, number>();
  for (const [, { username, saved_payment_accrued }] of works(opportunity))
    accrued.set(username, (accrued.get(username) ?? 0) + saved_payment_accrued);
  return [...opportunity.invitees.values()].map(({ username, phone, claimed, suspended }, index) => [
    index + 1,
    {
      username,
      phone,
      suspended,
      payment_accrued: accrued.get(username) ?? 0,
      date_claimed: claimed ? dateIn(0) : null,
      claim_limits: claimed ? [{ max_visits: opportunity.settings.mostVisits, payment_unit: 1 }] : [],
    },
  ]);
}

function payouts(opportunity: SandboxOpportunity): Keyed[] {
  return [...opportunity.invitees.values()]
    .flatMap(({ username, payouts }) =>
      payouts.map((amount) => ({ username, amount: amount.toFixed(2), confirmed: false })),
    )
    .map((row, index) => [index + 1, row]);
}

export function page(rows: Keyed[], url: URL, usualSize: number): Reply {
  const { searchParams: query } = url;
  const size = Math.min(Number(query.get('page_size') ?? usualSize), MAX_PAGE);
  const [last, order] = [Number(query.get('last_id') ?? 0), query.get('cursor_order') ?? 'forward'];
  const left =
    order === 'forward' ? rows.filter(([id]) => id > last) : rows.filter(([id]) => !last || id < last).reverse();
  const shown = left.slice(0, size);
  const next = `${url.origin}${url.pathname}?page_size=${size}&last_id=${shown.at(-1)?.[0]}&cursor_order=${order}`;
  return jsonReply({ next: left.length > size ? next : null, results: shown.map(([, row]) => row) });
}
