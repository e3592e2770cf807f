import { planEach } from '../../app/plans.js';
import type { BotPlan } from '../../app/reader.js';
import { hashOf } from '../../blueprint/marker.js';
import { codeOf, type Problem } from '../../problem.js';
import type { Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import type { Loader } from '../web/readings.js';
import { type PlainChange, plainChanges } from './changes.js';

export interface BotReview {
  key: string;
  name: string;
  verdict: 'new' | 'changed' | 'unchanged' | 'blocked';
  changes: PlainChange[];
  /** What the person must accept first. */
  consequence?: string;
  /** Why it cannot go ahead. */
  problem?: Problem;
  /** A new bot that HQ will have no way to reach. */
  lacksChannel: boolean;
  notes: string[];
}

export interface Review {
  bots: BotReview[];
  /** Of all that would be written. A confirmation names it, and holds only while it stays the same. */
  fingerprint: string;
}

/** Its pages must agree with each other while a person reads them. The confirmation reads afresh. */
const KEEP_MS = 600_000;

export function reviewSource({ reader, engine }: Context, id: string, specs: Spec[]): Loader<Review> {
  async function load({ askedAt: since, step }: { askedAt: number; step(): void }): Promise<Review> {
    const schedules = new Map<string, Spec['cohorts']>();
    const plans = await planEach(specs, engine.settings, async (spec) => {
      const plan = await reader.plan(spec, {}, { shared: true, since }).finally(step);
      const replaces = plan.changes.some(({ resource, action }) => resource === 'schedule' && action === 'update');
      const domain = spec.hq_domain;
      if (replaces && domain && !schedules.has(domain)) schedules.set(domain, await reader.schedules(domain));
      return plan;
    });
    const bots = specs.map((spec, index) =>
      reviewOf(spec, plans[index] as BotPlan, schedules.get(spec.hq_domain ?? '')),
    );
    return { bots, fingerprint: hashOf(plans.map(({ key, changes, error }) => hashOf([key, changes, error?.detail]))) };
  }
  const rows = ({ bots }: Review): number => bots.reduce((sum, { changes }) => sum + 1 + changes.length, 0);
  return { key: `review ${id}`, load, rows, keepMs: KEEP_MS };
}

function reviewOf(spec: Spec, plan: BotPlan, inHq: Spec['cohorts'] = []): BotReview {
  const { key, name, channels = [] } = spec;
  const { error, notes } = plan;
  const bot = { key, name, notes, lacksChannel: false };
  if (error && codeOf(error) !== 'confirmation-needed')
    return { ...bot, verdict: 'blocked', changes: [], problem: error };
  const isNew = plan.chatbot_id === null;
  return {
    ...bot,
    verdict: isNew ? 'new' : plan.changes.length > 0 ? 'changed' : 'unchanged',
    changes: plainChanges(spec, plan, inHq),
    consequence: error?.detail.replace(/ Use --yes.*$/, ''),
    lacksChannel: isNew && channels.every(({ platform }) => platform === 'embedded_widget'),
  };
}
