import { NEW_ID } from '../../src/blueprint/design.js';
import { extraInterviews } from '../../src/blueprint/graph/main-graph.js';
import { interviewId } from '../../src/blueprint/graph/routing.js';
import type { Change } from '../../src/job.js';
import { BotwrightError } from '../../src/problem.js';
import { listOf } from '../../src/spec/text/phrases.js';
import { type Readings, readNow } from '../bot/read-ahead.js';
import { readAndPlan } from '../bot/survey.js';
import type { Existing } from '../bot/types.js';
import type { StepContext } from '../context.js';
import { linkedMaterials, storedText } from '../resources/source-material/wanted.js';
import type { SurveyInput } from '../types.js';

const MAX_NAMED = 8;

/** What the next `apply` of the spec will do, found by planning it against the bot as the rollback will leave it. */
export async function nextApplyNote(
  context: StepContext,
  input: SurveyInput,
  after: Existing,
  { version, notBefore }: { version: number; notBefore: number },
): Promise<string> {
  const advice = `To keep version ${version}, put the spec back too. Until then, verify and a watch report the difference.`;
  try {
    const names = (await nextChanges(context, input, after, notBefore)).map(
      ({ resource, name }) => `${resource} ${name}`,
    );
    if (names.length === 0) return `The spec agrees with version ${version}, so its next apply keeps that.`;
    const listed = listOf(names, MAX_NAMED);
    return `The spec stays as it is, so its next apply changes these again: ${listed}. ${advice}`;
  } catch (error) {
    // A spec that cannot be applied must not block the way back.
    if (!(error instanceof BotwrightError) || error.retryable) throw error;
    return `The spec stays as it is, and its next apply would stop. ${error.message} ${advice}`;
  }
}

async function nextChanges(
  context: StepContext,
  input: SurveyInput,
  after: Existing,
  notBefore: number,
): Promise<Change[]> {
  const given: Record<string, unknown> = { bot: after, live: [] };
  const once: Readings['once'] = <T>(name: string, read: () => Promise<T>) =>
    name in given ? Promise.resolve(given[name] as T) : readNow(name, read);
  const held = new Map(after.working.pipeline.materials.map(({ node, text }) => [node, storedText(text)]));
  const own = extraInterviews(after.main, input).map((each) => ({
    ...each,
    background: held.get(interviewId(each.id)),
  }));
  const spec = { ...input.spec, interviews: [...input.spec.interviews, ...own] };
  const { plan } = await readAndPlan(context, { ...input, spec }, { notBefore, once });

  // A plan takes the Source Material that the rollback has yet to make for missing.
  const linked = linkedMaterials(after.main, spec.key);
  const made = spec.interviews
    .filter(({ id }) => linked.get(interviewId(id)) === NEW_ID)
    .filter(({ id, background = '' }) => storedText(background) === held.get(interviewId(id)))
    .map(({ id }) => `background of ${id}`);
  return plan.changes.filter(({ resource, name }) => resource !== 'version' && !made.includes(name));
}
