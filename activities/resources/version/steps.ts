import { mainGraph } from '../../../src/blueprint/graph/main-graph.js';
import { nodeRecordOf } from '../../../src/blueprint/graph/node-record.js';
import { formatMarker, markerFor, REHEARSAL, RELEASED } from '../../../src/blueprint/marker.js';
import { type BotRef, type Version, versionsOfKey } from '../../../src/blueprint/view.js';
import type { Leftover } from '../../../src/job.js';
import { chatbotPath, getChatbot, listChatbots } from '../../../src/ocs/chatbots.js';
import { inspect } from '../../../src/ocs/inspect.js';
import { readPipeline } from '../../../src/ocs/pipelines.js';
import type { Team } from '../../../src/ocs/team.js';
import { archiveVersion, isBusy, makePublished, requestVersion } from '../../../src/ocs/versions.js';
import { BotwrightError } from '../../../src/problem.js';
import { driftError } from '../../bot/drift.js';
import { grade } from '../../bot/grade.js';
import { fingerprint, manualEditsOf } from '../../bot/manual-edits.js';
import { unpack } from '../../bot/snapshot.js';
import { gradeRollback, wantedBy } from '../../bot/wanted.js';
import type { StepContext } from '../../context.js';
import type { Ledger, Undone, Work } from '../../types.js';
import { checkProvidersRemain } from '../auth-provider/steps.js';
import { channelMarker } from '../channel/wanted.js';
import { lastSaved, remember } from '../edit-pipeline.js';
import { orLeftover } from '../leftovers.js';
import { awaitIdle, poll, stuck, untilIdle } from './lock.js';

const MAX_REQUESTS = 3;
const STOCK_VERSION = 1;

/** Gives the number of the new version, which is served at once unless it is to be rehearsed. */
export function publish(context: StepContext, work: Work): Promise<number> {
  const team = context.ocs.team(work.team);
  const {
    design: { author },
    origin,
    restores,
  } = work;
  const marker = formatMarker({
    ...author,
    ...wantedBy(work).marker,
    by: origin?.started_by ?? undefined,
    source: origin?.source ?? undefined,
    at: Date.now(),
    role: work.rehearses ? REHEARSAL : undefined,
  });
  const check = work.created ? undefined : () => checkNothingNew(context, team, work);
  const done = restores ? `Rolled back to version ${restores.restores}` : 'Published';
  return ensureVersion(context, team, work.bot, author, `${done} by Botwright. ${marker}`, {
    check,
    serve: !work.rehearses,
  });
}

export async function readBack(context: StepContext, work: Work): Promise<void> {
  const team = context.ocs.team(work.team);
  const { bot, design } = work;
  const { key, job } = design.author;
  const [published, working] = await Promise.all([
    inspect(team, bot.uuid, 'published'),
    lastSaved(context, job, bot.pipelineId) ?? readPipeline(team, bot.pipelineId),
  ]);
  if (!published || markerFor(key, published.versionDescription)?.job !== job) {
    throw new BotwrightError(
      'publish-failed',
      'Someone published another version, or archived the chatbot, as the job ended.',
    );
  }
  await checkProvidersRemain(context, team, design.spec);
  const points = gradeRollback(work, published) ?? grade(published, mainGraph(working.graph, design), design);
  const faults = points.filter(({ ok }) => !ok);
  if (faults.length === 0) return;
  const mistakes = faults.slice(0, 50).map(({ name, detail }) => ({ detail: `${name}: ${detail}` }));
  const wanted = work.restores ? `version ${work.restores.restores}` : 'the spec';
  throw new BotwrightError('publish-failed', `The Published Version differs from ${wanted}. ${mistakes[0]?.detail}`, {
    mistakes,
  });
}

/** A request that we gave up on may have made a second version. Keeps the one that is served, and gives its number. */
export async function removeTwinVersions(
  context: StepContext,
  { team: slug, bot, design }: Work,
): Promise<number | undefined> {
  const team = context.ocs.team(slug);
  await untilIdle(context, team, bot.id);
  const made = madeBy(await versionsOf(team, bot), design.author);
  for (const { number, published } of made) if (!published) await archiveVersion(team, bot.id, number);
  return made.find(({ published }) => published)?.number;
}

/** A version that finished after its chatbot was archived would have a live timeout. */
export async function awaitVersion(context: StepContext, { team: slug, bot }: Ledger): Promise<Undone> {
  const team = context.ocs.team(slug);
  if (bot && (await getChatbot(team, bot.uuid))) await awaitIdle(context, team, bot.id);
  return { leftovers: [] };
}

/** OCS has no unpublish: the earlier version is served again, and then ours can be archived. */
export async function unpublish(context: StepContext, ledger: Ledger): Promise<Undone> {
  const { bot } = ledger;
  const team = context.ocs.team(ledger.team);
  const before = unpack(ledger.snapshot).bot?.published;
  if (!bot || !(await getChatbot(team, bot.uuid))) return { leftovers: [] };
  const isIdle = await awaitIdle(context, team, bot.id);
  const leftovers = isIdle ? [] : [{ ...asLeftover(team, bot, 'a version'), reason: stuck(context).message }];
  for (const { number, published } of madeBy(await versionsOf(team, bot), ledger)) {
    const refused = await orLeftover(asLeftover(team, bot, `version ${number}`), async () => {
      if (published && before === undefined)
        throw new BotwrightError('conflict', 'There is no earlier version to give participants.');
      if (published && before === STOCK_VERSION && (await hasOurChannel(team, bot)))
        throw new BotwrightError(
          'conflict',
          "A channel is still there, and would give participants OCS's empty first version.",
        );
      if (published && before !== undefined) await makePublished(team, bot.id, before);
      await archiveVersion(team, bot.id, number);
    });
    leftovers.push(...refused);
  }
  return { leftovers };
}

/** Publishes an adopted bot without our parts, and archives our versions, which hold on to our actions. */
export async function releaseBot(context: StepContext, ledger: Ledger): Promise<Undone> {
  const { bot, key, job } = ledger;
  if (!bot) return { leftovers: [] };
  const team = context.ocs.team(ledger.team);
  const hasOurParts = async (version?: 'published'): Promise<boolean> =>
    (await inspect(team, bot.uuid, version))?.pipeline.graph.nodes.some((node) => nodeRecordOf(node, key)) ?? false;
  const leftovers = await orLeftover(asLeftover(team, bot, 'the Published Version'), async () => {
    if (!(await hasOurParts('published'))) return;
    if (await hasOurParts()) throw new BotwrightError('conflict', "The Working Version still has Botwright's nodes.");
    const description = `Botwright's parts were removed. ${formatMarker({ key, job, bot: bot.id, role: RELEASED })}`;
    await ensureVersion({ ...context, retry: true }, team, bot, ledger, description);
  });
  for (const { number, published, description } of await versionsOf(team, bot)) {
    if (published || !markerFor(key, description)) continue;
    leftovers.push(
      ...(await orLeftover(asLeftover(team, bot, `version ${number}`), () => archiveVersion(team, bot.id, number))),
    );
  }
  return { leftovers };
}

/** Whether a later job has published this bot, so that what an earlier one left may now be in use. */
export async function hasLaterVersion(context: StepContext, ledger: Ledger): Promise<boolean> {
  const { bot, key, job } = ledger;
  const team = context.ocs.team(ledger.team);
  const before = unpack(ledger.snapshot).bot;
  // A first set-up found no bot with the key, so any that has it now is a later job's.
  const isFirst = ledger.discard && !ledger.anyJob;
  const versions = isFirst
    ? (await listChatbots(team)).flatMap((each) => versionsOfKey(each.versions, key))
    : // All of them, as a later `destroy` that gave an adopted bot back counts too.
      ((bot && (await getChatbot(team, bot.uuid)))?.versions ?? []);
  const since = before?.nextVersion ?? 0;
  return versions.some(
    ({ number, description }) => number >= since && (markerFor(key, description)?.job ?? job) !== job,
  );
}

async function ensureVersion(
  context: StepContext,
  team: Team,
  bot: BotRef,
  by: { key: string; job: string },
  description: string,
  { check, serve = true }: { check?: () => Promise<void>; serve?: boolean } = {},
): Promise<number> {
  const find = async (): Promise<number | undefined> => madeBy(await versionsOf(team, bot), by).at(-1)?.number;
  for (let requests = 0; requests < MAX_REQUESTS; requests++) {
    if (context.retry || requests > 0 || check) await untilIdle(context, team, bot.id);
    const earlier = context.retry || requests > 0 ? await find() : undefined;
    if (earlier) return earlier;
    await check?.();
    await requestVersion(team, bot.id, description, serve);
    await context.pause(100);
    // OCS frees its lock even when the task fails, so the lock is read first and the list second.
    const outcome = await poll(context, async (round) => {
      const wasIdle = round >= 2 && !(await isBusy(team, bot.id));
      return (await find()) ?? (wasIdle ? 'dropped' : undefined);
    });
    if (outcome === undefined) throw stuck(context);
    if (outcome !== 'dropped') return outcome;
  }
  throw new BotwrightError(
    'publish-failed',
    `OCS accepted ${MAX_REQUESTS} requests to publish, and made no version. The log of OCS's background tasks has the cause.`,
  );
}

/** A publish releases the whole Working Version, including what someone has saved since the survey. */
async function checkNothingNew(context: StepContext, team: Team, work: Work): Promise<void> {
  const { bot, design, seen, switchesOn } = work;
  const { job } = design.author;
  // The pipeline only says what is wanted. What OCS holds now is in `working`.
  const [working, pipeline] = await Promise.all([
    inspect(team, bot.uuid),
    lastSaved(context, job, bot.pipelineId) ?? readPipeline(team, bot.pipelineId),
  ]);
  remember(context, job, pipeline);
  if (!working) throw new BotwrightError('conflict', 'Someone has archived the chatbot.');
  const triggers = working.triggers.map((each) => (switchesOn ? { ...each, active: true } : each));
  // A rollback's points cover what people made too.
  const restored = gradeRollback(work, { ...working, triggers });
  const news = [
    ...(restored ? [] : manualEditsOf(working, design.spec.key))
      .filter((each) => each.live && !seen.handiwork.includes(fingerprint(each)))
      .map(({ label }) => `Someone has just changed ${label}.`),
    ...(restored ?? grade({ ...working, triggers }, mainGraph(pipeline.graph, design), design))
      .filter(({ ok }) => !ok)
      .map(({ name, detail }) => `${name}: ${detail}`),
  ];
  if (news.length > 0)
    throw driftError(
      news.map((detail) => ({ detail })),
      'They were saved while the job ran, and have been kept.',
    );
}

async function hasOurChannel(team: Team, bot: BotRef): Promise<boolean> {
  return (await inspect(team, bot.uuid))?.channels.some(({ name }) => channelMarker(name)) ?? false;
}

async function versionsOf(team: Team, bot: BotRef): Promise<Version[]> {
  const listed = await getChatbot(team, bot.uuid);
  if (!listed) throw new BotwrightError('conflict', 'Someone has archived the chatbot.');
  return listed.versions;
}

function madeBy(versions: Version[], { key, job }: { key: string; job: string }): Version[] {
  return versions.filter(({ description }) => markerFor(key, description)?.job === job);
}

function asLeftover(team: Team, bot: BotRef, name: string): Omit<Leftover, 'reason'> {
  return { resource: 'version', name, url: team.link(`${chatbotPath(bot.id)}#versions`) };
}
