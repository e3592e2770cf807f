import { checkAddition } from '../../app/add-interview.js';
import { loadedBot } from '../../app/bots.js';
import { type CheckedSheet, checkSheet } from '../../app/onboard.js';
import type { OpportunityChecks } from '../../app/opportunities.js';
import { type BotPlan, planAll } from '../../app/plan.js';
import { askOfEach, schedules, served } from '../../app/published.js';
import { checkRemoval } from '../../app/remove-cohort.js';
import { confirmedIn, isInterview } from '../../blueprint/confirmed.js';
import { hashOf } from '../../blueprint/marker.js';
import type { Reviewed } from '../../engine/jobs.js';
import { confirmationsOf, type Problem } from '../../problem.js';
import { isCoded } from '../../spec/questions.js';
import type { Cohort, Spec } from '../../spec/types.js';
import type { Context } from '../context.js';
import { detailsOf, meaningOf } from '../ui/trouble.js';
import { clip } from '../ui/words.js';
import type { Loader } from '../web/readings.js';
import { type Before, type PlainChange, plainChanges } from './changes.js';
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
  /** For its job's option `confirmed`. */
  confirmed: string[];
  /** A bot that HQ will have no way to reach. */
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
export function reviewLoader(context: Context, id: string, upload: Upload): Loader<Review> {
  async function load({ askedAt: since, step }: { askedAt: number; step(): void }): Promise<Review> {
    const { specs, kept, opportunities, consequencesOf } = await workedIn(context, upload);
    const plans = await planAll(context.app, specs, {}, { since, onPlanned: step });
    const planned = specs.map((spec, index) => ({ spec, plan: plans[index] as BotPlan }));
    const before = await readBefore(context.app, planned, since);
    const bots = planned.map(({ spec, plan }, index) =>
      reviewOf(spec, plan, before[index] as Before, consequencesOf(spec.key)),
    );
    const fingerprint = hashOf(
      plans.map(({ key, changes, error }, index) => hashOf([key, changes, error?.detail, bots[index]?.consequence])),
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

/** What the job keeps of a review that has been confirmed. */
export function reviewedIn({ specs, bots }: Review, redact: (text: string) => string): Reviewed {
  const leftOut = bots.flatMap(({ key, problem }, index) => {
    if (!problem) return [];
    const details = detailsOf(problem)
      .slice(0, 6)
      .map((line) => clip(redact(line), 600));
    return { key, cohorts: specs[index]?.cohorts.map(({ id }) => id) ?? [], reason: meaningOf(problem), details };
  });
  return { leftOut, confirmed: new Map(bots.map(({ key, confirmed }) => [key, confirmed])) };
}

type WorkedIn = Pick<CheckedSheet, 'specs' | 'kept' | 'opportunities'> & {
  consequencesOf(key: string): string[];
};

async function workedIn({ app, bots }: Context, { sheet, form, removal, specs }: Upload): Promise<WorkedIn> {
  const loaded = await bots.now();
  if (sheet) {
    const checked = await checkSheet(app, { sheet, specs: { bots: loaded }, loaded, preview: true });
    const all = [...checked.rewordings, ...checked.replacements];
    return {
      ...checked,
      consequencesOf: (bot) => all.filter(({ key }) => key === bot).map((each) => each.consequence),
    };
  }
  const ofOneBot = form?.addition
    ? await checkAddition(app, loaded, form.addition)
    : removal && (await checkRemoval(app, loadedBot(loaded, removal.bot), removal.cohort));
  return { specs, kept: [], opportunities: new Map(), ...ofOneBot, consequencesOf: () => ofOneBot?.consequences ?? [] };
}

/** Reads a bot or its schedules only where the plan replaces something of them, or the spec leaves its channel unsaid. */
function readBefore(app: Context['app'], planned: { spec: Spec; plan: BotPlan }[], since: number): Promise<Before[]> {
  const inHq = new Map<string, Promise<Cohort[]>>();
  const cohortsIn = (domain: string): Promise<Cohort[]> =>
    inHq.get(domain) ?? (inHq.set(domain, schedules(app, domain)).get(domain) as Promise<Cohort[]>);
  return askOfEach(app, planned, async ({ spec, plan: { changes, chatbot_id } }) => {
    const replaced = changes.filter(({ action }) => action !== 'create');
    const [rewords, reschedules] = [
      replaced.some(isInterview),
      replaced.some(({ resource }) => resource === 'schedule'),
    ];
    const namesChannel = spec.channels?.some(({ platform }) => platform !== 'embedded_widget') ?? false;
    const mustRead = chatbot_id !== null && changes.length > 0 && (rewords || !namesChannel);
    const [bot, cohorts] = await Promise.all([
      mustRead ? served(app, spec, since) : undefined,
      (rewords || reschedules) && spec.hq_domain && app.settings.hq ? cohortsIn(spec.hq_domain) : [],
    ]);
    return { cohorts, interviews: bot?.interviews ?? [], willBeLive: namesChannel || bot?.live === true };
  });
}

function reviewOf(spec: Spec, plan: BotPlan, before: Before, ofUpload: string[]): BotReview {
  const { key, name } = spec;
  const { error, notes, changes } = plan;
  const canBeTried = spec.interviews.some((interview) => isCoded(spec, interview));
  const bot = { key, name, notes, canBeTried, lacksChannel: false, confirmed: [] };
  const confirmations = confirmationsOf(error);
  if (error && !confirmations) return { ...bot, verdict: 'blocked', changes: [], problem: error };
  return {
    ...bot,
    verdict: plan.chatbot_id === null ? 'new' : changes.length > 0 ? 'changed' : 'unchanged',
    changes: plainChanges(spec, plan, before),
    consequence: [...ofUpload, ...(confirmations ?? [])].join(' ') || undefined,
    confirmed: confirmedIn({ changes, confirmations: confirmations ?? [] }),
    lacksChannel: changes.length > 0 && !before.willBeLive,
  };
}
