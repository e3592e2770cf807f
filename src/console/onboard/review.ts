import { type CheckedAddition, checkAddition } from '../../app/add-interview.js';
import { checkSheet } from '../../app/onboard.js';
import type { OpportunityChecks } from '../../app/opportunities.js';
import { type BotPlan, planAll } from '../../app/plan.js';
import { askOfEach, schedules } from '../../app/published.js';
import { hashOf } from '../../blueprint/marker.js';
import { confirmationsOf, type Problem } from '../../problem.js';
import { isCoded } from '../../spec/questions.js';
import type { Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import type { Loader } from '../web/readings.js';
import { type PlainChange, plainChanges } from './changes.js';
import type { Upload } from './upload.js';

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
  /** Code conducts one of its interviews, so that one can be tried first. */
  canBeTried: boolean;
  notes: string[];
}

export interface Review {
  specs: Spec[];
  bots: BotReview[];
  /** What the bots keep although their specs differ. */
  kept: string[];
  /** Of each bot that Connect pays for. */
  opportunities: OpportunityChecks[];
  /** Of all that would be written. A confirmation names it, and holds only while it stays the same. */
  fingerprint: string;
}

/** Its pages must agree with each other while a person reads them. The confirmation reads afresh. */
const KEEP_MS = 600_000;

/** The specs and the bots may have changed since the upload, so the sheet is worked into them as they are now. */
export function reviewLoader({ app, bots: loadedBots }: Context, id: string, upload: Upload): Loader<Review> {
  async function load({ askedAt: since, step }: { askedAt: number; step(): void }): Promise<Review> {
    const { specs, kept, opportunities, consequence } = await workedIn(app, await loadedBots.now(), upload);
    const plans = await planAll(app, specs, {}, { since, onPlanned: step });
    const replaces = (index: number): boolean | undefined =>
      plans[index]?.changes.some(({ resource, action }) => resource === 'schedule' && action === 'update');
    const domains = [...new Set(specs.flatMap(({ hq_domain }, index) => (replaces(index) && hq_domain) || []))];
    const inHq = await askOfEach(app, domains, (domain) => schedules(app, domain));
    const bots = specs.map((spec, index) =>
      reviewOf(spec, plans[index] as BotPlan, inHq[domains.indexOf(spec.hq_domain ?? '')], consequence),
    );
    const fingerprint = hashOf(
      plans.map(({ key, changes, error }) => hashOf([key, changes, error?.detail ?? consequence])),
    );
    return {
      specs,
      bots,
      kept: kept.map(({ detail }) => detail),
      opportunities: [...opportunities.values()],
      fingerprint,
    };
  }
  const rows = ({ bots }: Review): number => bots.reduce((sum, { changes }) => sum + 1 + changes.length, 0);
  return { key: `review ${id}`, load, rows, keepMs: KEEP_MS };
}

async function workedIn(
  app: Context['app'],
  loaded: Spec[],
  { sheet, form, specs }: Upload,
): Promise<Omit<CheckedAddition, 'warnings'>> {
  if (form?.addition) return checkAddition(app, loaded, form.addition);
  return sheet
    ? checkSheet(app, { sheet, specs: { bots: loaded }, loaded })
    : { specs, kept: [], opportunities: new Map() };
}

function reviewOf(spec: Spec, plan: BotPlan, inHq: Spec['cohorts'] = [], ofUpload?: string): BotReview {
  const { key, name, channels = [] } = spec;
  const { error, notes } = plan;
  const canBeTried = spec.interviews.some((interview) => isCoded(spec, interview));
  const bot = { key, name, notes, canBeTried, lacksChannel: false };
  const confirmations = confirmationsOf(error);
  if (error && !confirmations) return { ...bot, verdict: 'blocked', changes: [], problem: error };
  const isNew = plan.chatbot_id === null;
  return {
    ...bot,
    verdict: isNew ? 'new' : plan.changes.length > 0 ? 'changed' : 'unchanged',
    changes: plainChanges(spec, plan, inHq),
    consequence: [ofUpload ?? [], confirmations ?? []].flat().join(' ') || undefined,
    lacksChannel: isNew && channels.every(({ platform }) => platform === 'embedded_widget'),
  };
}
