// The rows of Connect's exports. Each schema keeps only what it names, so no phone number, name or form is held.
import * as z from 'zod';
import { child } from '../interview/data.js';
import type { Json } from '../spec/types.js';

/** Connect's usernames are compared without case, as OCS lowers them. */
const username = z
  .string()
  .nullable()
  .transform((name) => name?.toLowerCase() ?? '');
const time = z.iso.datetime({ offset: true }).transform(Date.parse);
/** Someone typed it, and it is shown within a sentence. */
const words = z
  .string()
  .nullish()
  .transform((text) => (text ?? '').replace(/[\s\p{Cc}]+/gu, ' ').trim());
const entity = z
  .string()
  .nullish()
  .transform((id) => id ?? '');

export const catalogueSchema = z.object({
  /** Only those that the account's own organisations manage. */
  programs: z.array(z.object({ id: z.int(), name: words })),
  opportunities: z.array(z.object({ id: z.int(), name: words, is_active: z.boolean(), program: z.int().nullable() })),
});
export type Catalogue = z.output<typeof catalogueSchema>;
export type Listed = Catalogue['opportunities'][number];

/** Its limits and amounts are sums over its payment units, which the export leaves out. */
export const opportunitySchema = z.object({
  id: z.int(),
  name: words,
  is_active: z.boolean(),
  start_date: z.iso.date(),
  end_date: z.iso.date().nullable(),
  max_visits_per_user: z.number(),
  daily_max_visits_per_user: z.number(),
  budget_per_user: z.number(),
  total_budget: z.number().nullable(),
  currency: z.string().nullable(),
  deliver_app: z.object({ cc_domain: z.string(), cc_app_id: z.string() }).nullish(),
  verification_flags: z
    .object({ form_submission_start: z.string().nullish(), form_submission_end: z.string().nullish() })
    .nullish(),
});
export type Opportunity = z.output<typeof opportunitySchema>;

/** Someone who has been invited to an opportunity. */
export const inviteeSchema = z.object({
  username,
  date_claimed: z.string().nullable(),
  suspended: z.boolean(),
  payment_accrued: z.number(),
  claim_limits: z.array(z.object({ max_visits: z.number() })),
});
export type Invitee = z.output<typeof inviteeSchema>;

const visitSchema = z.object({
  username,
  entity_id: entity,
  deliver_unit_id: z.int().nullish(),
  completed_work_id: z.int().nullish(),
  /** When the form was begun. The daily limit goes by this. */
  visit_date: time,
  /** When Connect got it. */
  date_created: time,
  status: z.string(),
  review_status: z.string().nullish(),
  reason: words,
  flag_reason: z.object({ flags: z.array(z.tuple([z.string(), words])).default([]) }).nullish(),
  form_json: z.custom<Json>(),
});
/** `interview` is empty if the form does not name one. */
export type Visit = Omit<z.output<typeof visitSchema>, 'form_json'> & { interview: string };

/** Whether Connect counts it towards its limits and its duplicate check. */
export function isCounted({ status }: Visit): boolean {
  return status !== 'over_limit' && status !== 'trial';
}

export function visitSchemaFor(interviewField: string | undefined): z.ZodType<Visit> {
  const path = interviewField?.split(/[./]/).filter(Boolean) ?? [];
  // HQ's form builder writes /data/x, and its exports form.x, for one question.
  const paths = [path, ['form', ...path], ...(path[0] === 'data' ? [['form', ...path.slice(1)]] : [])];
  return visitSchema.transform(({ form_json, ...visit }) => {
    const found = paths.map((each) => each.reduce<Json | undefined>(child, form_json));
    const id = found.find((value) => typeof value === 'string' || typeof value === 'number');
    return { ...visit, interview: path.length > 0 ? String(id ?? '').trim() : '' };
  });
}

/** Connect's "completed work": all of one participant's visits for one entity and payment unit. Money accrues to it. */
export const workSchema = z.object({
  username,
  entity_id: entity,
  status: z.string(),
  reason: words,
  saved_approved_count: z.number(),
  saved_payment_accrued: z.number(),
});
export type Work = z.output<typeof workSchema>;

/** One to an organisation has no username. */
export const payoutSchema = z.object({ username, amount: z.coerce.number() });
