import { chatbotPath } from '../../src/ocs/chatbots.js';
import type { StepContext } from '../context.js';
import { KINDS } from '../resources/index.js';
import type { Verified } from '../resources/kind.js';
import type { Point } from '../resources/point.js';
import { point } from '../resources/point.js';
import type { SurveyInput } from '../types.js';
import { gradeChat } from './chat.js';
import { findBot, readBot } from './find.js';
import { grade } from './grade.js';
import { planBot } from './plan.js';
import { resolveReferences } from './references.js';

export interface Verdict {
  key: string;
  ok: boolean;
  version: number | null;
  url: string | null;
  points: Point[];
  notes: string[];
  /** What does not fail it, but keeps the bot from working, such as having no channel. */
  warnings: string[];
}

/** Grades the Published Version, point by point. */
export async function verify(
  context: StepContext,
  { spec, options, team: slug, job }: SurveyInput,
  chat: boolean,
): Promise<Verdict> {
  const { key } = spec;
  const team = context.ocs.team(slug);
  const now = Date.now();
  const references = await resolveReferences(team, spec, now);
  const found = await findBot(team, spec, now);
  const existing = found && (await readBot(team, key, found, now));
  const published = existing?.published;
  if (!existing || !published) {
    return {
      key,
      ok: false,
      version: null,
      url: null,
      points: [point('chatbot', 'It has not been set up.')],
      notes: [],
      warnings: [],
    };
  }
  const author = { key, job, bot: existing.ref.id, adopted: existing.adopted };
  const subject = { context, team, spec, options, notBefore: now, existing, published };
  const plan = await planBot(subject, references, author);
  const verified: Verified[] = [{ points: grade(published, plan.main, plan.design) }];
  for (const kind of KINDS) verified.push(await kind.verify(subject, plan));
  const notes = verified.flatMap((each) => each.notes ?? []);
  const points = [
    ...verified.flatMap((each) => each.points ?? []),
    ...(chat ? await gradeChat(team, spec, existing.ref.uuid, published, notes) : []),
  ];
  return {
    key,
    ok: points.every(({ ok }) => ok),
    version: published.version,
    url: team.link(chatbotPath(existing.ref.id)),
    points,
    notes,
    warnings: verified.flatMap((each) => each.warnings ?? []),
  };
}
