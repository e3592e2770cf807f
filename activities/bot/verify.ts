import { mainGraph } from '../../src/blueprint/graph/main-graph.js';
import type { BotView } from '../../src/blueprint/view.js';
import { RELEASED } from '../../src/interview/released/index.js';
import { withoutReportId } from '../../src/interview/report.js';
import { chatbotPath } from '../../src/ocs/chatbots.js';
import type { Mistake } from '../../src/problem.js';
import { usesCode } from '../../src/spec/questions.js';
import type { Spec } from '../../src/spec/types.js';
import type { StepContext } from '../context.js';
import { linkedActionIds, planActions } from '../resources/custom-action/plan.js';
import { KINDS } from '../resources/index.js';
import type { Verified } from '../resources/kind.js';
import { gradeModel } from '../resources/model/grade.js';
import { withReplacedModels } from '../resources/model/replacement.js';
import { unknownReferences } from '../resources/names.js';
import type { Point } from '../resources/point.js';
import { point } from '../resources/point.js';
import type { SurveyInput } from '../types.js';
import { uncallableReports } from './callable.js';
import { gradeChat } from './chat.js';
import { findBot, readBot } from './find.js';
import { grade } from './grade.js';
import { planBot } from './plan.js';
import { type Readings, readNow } from './read-ahead.js';
import { readOffered, referencesOf } from './references.js';
import type { Existing, Plan } from './types.js';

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
  { notBefore: now, once }: Readings = { notBefore: Date.now(), once: readNow },
): Promise<Verdict> {
  const { key } = spec;
  const team = context.ocs.team(slug);
  const offered = await readOffered(team, spec, now);
  const found = await findBot(team, spec, now);
  const existing =
    found &&
    withReplacedModels(await once('bot', () => readBot(team, key, found, now)), key, offered.known.models).existing;
  const { references, mistakes } = referencesOf(spec, offered, existing);
  // A live bot that has lost its model or an auth provider fails a point. Any other name is a mistake in the spec.
  const ofModel = mistakes.filter(({ pointer }) => pointer?.startsWith('/model'));
  const isPoint = (mistake: Mistake): boolean =>
    ofModel.includes(mistake) || mistake.pointer?.endsWith('/auth') === true;
  if (mistakes.some((mistake) => !existing || !isPoint(mistake))) throw unknownReferences(mistakes);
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
  const verified: Verified[] = [
    gradeAnyRelease(published, existing, plan),
    { points: [gradeModel(published, ofModel)] },
    gradeUrls(context, spec),
  ];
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

/** A bot that an earlier release built is graded by what that release would have built. */
function gradeAnyRelease(published: BotView, existing: Existing, { main, design }: Plan): Verified {
  const failures = (points: Point[]): number => points.filter(({ ok }) => !ok).length;
  let best = { points: grade(published, main, design), notes: [] as string[] };
  for (const { content, knows, note } of RELEASED) {
    if (failures(best.points) === 0 || usesCode(design.spec) || !knows(design.spec)) continue;
    const linked = linkedActionIds([existing.main, existing.expiry?.graph], design.spec.key);
    const { ids } = planActions(withoutReportId(design.spec), design.references, existing.actions, linked);
    const older = { ...design, content, actionIds: ids };
    const points = grade(published, mainGraph(existing.main, older), older);
    if (failures(points) < failures(best.points)) best = { points, notes: [note] };
  }
  return best;
}

function gradeUrls({ ocs }: StepContext, spec: Spec): Verified {
  return { points: uncallableReports(ocs.baseUrl, spec).map(({ detail }) => point('report URL', detail)) };
}
