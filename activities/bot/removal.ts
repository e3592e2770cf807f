import { withoutOurParts } from '../../src/blueprint/graph/adoption.js';
import { markersIn } from '../../src/blueprint/graph/node-record.js';
import { withoutMarker } from '../../src/blueprint/marker.js';
import type { BotView } from '../../src/blueprint/view.js';
import type { Change, Resource } from '../../src/job.js';
import { checkKeyTeam } from '../../src/ocs/catalogue.js';
import { chatbotPath, pipelineIdOf } from '../../src/ocs/chatbots.js';
import { readPipeline } from '../../src/ocs/pipelines.js';
import type { Team } from '../../src/ocs/team.js';
import type { StepContext } from '../context.js';
import { ownsNothing } from '../resources/event/diff.js';
import { KINDS } from '../resources/index.js';
import type { Removal, Subject } from '../resources/kind.js';
import { removed } from '../resources/kind.js';
import { graphChanges } from '../resources/router/plan.js';
import type { Ledger, SurveyInput } from '../types.js';
import { driftError, unpublishedWork } from './drift.js';
import { copiesOf, findBot, liveChatbot, readBot } from './find.js';
import { pack, type Snapshot } from './snapshot.js';
import type { Existing } from './types.js';

export interface RemovalSurvey {
  ledger: Ledger;
  url?: string;
  changes: Change[];
  notes: string[];
}

/** Finds what `destroy` would remove, and writes nothing. */
export async function surveyRemoval(
  context: StepContext,
  { spec, options, team: slug, job }: SurveyInput,
): Promise<RemovalSurvey> {
  const { key } = spec;
  const team = context.ocs.team(slug);
  const now = Date.now();
  await checkKeyTeam(team);
  const found = await findBot(team, spec, now);
  const existing = found && (await readBot(team, key, found, now));
  if (existing?.adopted && !options.overwrite) checkNothingUnpublished(existing, key);

  const { removals, copies, archived } = await partsOf({ context, team, spec, options, notBefore: now, existing });
  const keep: Ledger['keep'] = Object.assign({ actions: [] }, ...removals.map((each) => each.keep));
  const own = existing && !existing.adopted ? [{ id: existing.ref.id, pipelineId: existing.ref.pipelineId }] : [];
  const ledger: Ledger = {
    team: slug,
    key,
    job,
    anyJob: true,
    name: existing?.working.name ?? spec.name,
    bot: existing?.ref,
    discard: !existing?.adopted,
    snapshot: pack({ bot: existing && withoutUs(existing.working) }),
    ownership: ownsNothing(key),
    chatbots: [...own, ...archived],
    triggers: [],
    keep,
    ...Object.assign({}, ...removals.map((each) => each.ledger)),
  };
  const changes = inRemovalOrder([
    ...(existing ? botChanges(existing, key) : []),
    ...archived.map(() => removed('pipeline', 'main')),
    ...removals.flatMap((each) => each.changes ?? []),
  ]);
  const notes =
    changes.length > 0
      ? [...notesOf(existing, keep, copies, archived), ...removals.flatMap((each) => each.notes ?? [])]
      : [];
  return { ledger, url: existing && team.link(chatbotPath(existing.ref.id)), changes, notes };
}

function checkNothingUnpublished({ working, published }: Existing, key: string): void {
  const work = unpublishedWork(working, published, key, true);
  if (work.length === 0) return;
  const why = 'To remove its parts Botwright must publish, and participants would then get these changes.';
  throw driftError(work, `${why} Publish or revert them, or use --overwrite.`);
}

/** What each kind has of the bot, the names of people's copies, and earlier chatbots of this key that someone archived. */
async function partsOf(
  subject: Subject,
): Promise<{ removals: Removal[]; copies: string[]; archived: Ledger['chatbots'] }> {
  const { team, spec, existing } = subject;
  const marked = await Promise.all(KINDS.map((kind) => kind.marked(team, spec.key)));
  const earlier = marked
    .flat()
    .flatMap(({ marker }) => marker.bot ?? [])
    .filter((id) => id !== existing?.ref.id);
  const copies =
    marked.flat().length > 0 ? await copiesOf(team, spec.key, existing?.ref.uuid, earlier.length === 0) : [];
  return {
    removals: await Promise.all(KINDS.map((kind, index) => kind.removal(subject, marked[index] ?? [], copies))),
    copies: [...new Set(copies.map(({ name }) => name))],
    archived: await archivedByHand(team, spec.key, new Set(earlier)),
  };
}

function botChanges({ working, main, adopted }: Existing, key: string): Change[] {
  return adopted
    ? graphChanges(main, withoutOurParts(main, key), key).map(({ diff: _, ...change }) => change)
    : [removed('chatbot', working.name), removed('pipeline', 'main')];
}

/** As the undos run: what hangs on the chatbot, the chatbot and its graph, and then what they use. */
function inRemovalOrder(changes: Change[]): Change[] {
  const first: Resource[] = ['channel', 'event', 'chatbot', 'node', 'edge', 'pipeline', 'action', 'source_material'];
  const rank = ({ resource }: Change): number => (first.includes(resource) ? first.indexOf(resource) : first.length);
  return changes.toSorted((a, b) => rank(a) - rank(b));
}

function notesOf(
  existing: Existing | undefined,
  keep: Ledger['keep'],
  copies: string[],
  archived: Ledger['chatbots'],
): string[] {
  return [
    existing?.adopted === false &&
      `The chatbot's channels (${existing.working.channels.length}) and scheduled messages go too, and OCS cannot bring them back.`,
    existing?.adopted &&
      "The chatbot was adopted, so it stays, and is published without Botwright's parts. The versions that Botwright made are archived.",
    archived.length > 0 &&
      'Someone has archived the chatbot, so its timeout is out of reach. Without the expiry pipeline it reports nothing.',
    (keep.pipeline || keep.actions.length > 0) &&
      `The actions and expiry pipeline that copies of this bot use stay: ${copies.join(', ')}.`,
  ].filter((note) => typeof note === 'string');
}

/** What the undos put an adopted chatbot back to. */
function withoutUs({ name, description, version }: BotView): Snapshot['bot'] {
  const identity = { name, description: withoutMarker(description) };
  return { identity, main: { nodes: [], edges: [] }, triggers: [], nextVersion: version };
}

/** A chatbot that someone archived leaves its pipeline, which holds on to our actions. */
async function archivedByHand(team: Team, key: string, ids: Set<number>): Promise<Ledger['chatbots']> {
  const chatbots: Ledger['chatbots'] = [];
  for (const id of ids) {
    if (await liveChatbot(team, id)) continue;
    const pipeline = await team.unlessGone(async () => readPipeline(team, await pipelineIdOf(team, id)));
    const isOurs = pipeline && markersIn(pipeline.graph).some((marker) => marker.key === key && !marker.adopted);
    if (isOurs) chatbots.push({ id, pipelineId: pipeline.id });
  }
  return chatbots;
}
