import type { References } from '../../../src/blueprint/design.js';
import { writtenFor } from '../../../src/blueprint/graph/node-record.js';
import { markerFor } from '../../../src/blueprint/marker.js';
import type { BotRef, BotView, Identity } from '../../../src/blueprint/view.js';
import type { Leftover } from '../../../src/job.js';
import { catalogue } from '../../../src/ocs/catalogue.js';
import * as chatbots from '../../../src/ocs/chatbots.js';
import { changedShape } from '../../../src/ocs/html.js';
import { inspect } from '../../../src/ocs/inspect.js';
import { deletePipeline, pipelinePath, readPipeline } from '../../../src/ocs/pipelines.js';
import type { Team } from '../../../src/ocs/team.js';
import { BotwrightError } from '../../../src/problem.js';
import { unpack } from '../../bot/snapshot.js';
import type { StepContext } from '../../context.js';
import type { Ledger, NewChatbot, Undone, Work } from '../../types.js';
import { orLeftover } from '../leftovers.js';
import { firstOffered, modelIn } from '../model/wanted.js';
import { inSpecTerms } from '../spec-terms.js';
import { awaitIdle, untilIdle } from '../version/lock.js';
import { identityHash } from './wanted.js';

interface Made {
  uuid: string;
  working: BotView;
}

const specField = (field: string): string | undefined =>
  ['name', 'description'].includes(field) ? `/${field}` : undefined;

export async function createChatbot(
  context: StepContext,
  input: NewChatbot,
): Promise<{ bot: BotRef; url: string; model?: References['model'] }> {
  const { key, job, identity } = input;
  const team = context.ocs.team(input.team);
  const [earlier] = context.retry ? await madeBy(team, identity.name, key, job) : [];
  const id = earlier ?? (await inSpecTerms(chatbots.createChatbot(team, identity), specField));

  // After a retry, a twin would have the same name and marker.
  const listed = context.retry ? undefined : await amongNewest(team, input);
  const { uuid, working } = listed ?? (await byItsPage(team, id, input));
  // OCS publishes version 1 by itself, from whatever the graph then holds, so nothing may be built before that.
  if (working.version === 1) await untilIdle(context, team, id);
  // The stock node has OCS's default model, which nothing else shows. A team with no LLM provider gets neither.
  const model = modelIn(working.pipeline.graph, key) ?? firstOffered(await catalogue(team));
  return { bot: { id, uuid, pipelineId: working.pipeline.id }, url: team.link(chatbots.chatbotPath(id)), model };
}

/** The chatbot's page gives its public id too, but costs OCS far more than a list, which a batch's jobs also share. */
async function amongNewest(team: Team, input: NewChatbot): Promise<Made | undefined> {
  const [only, other] = (await chatbots.newestChatbots(team)).filter(({ name }) => name === input.identity.name);
  return only && !other ? ifMadeBy(team, only.uuid, input) : undefined;
}

async function byItsPage(team: Team, id: number, input: NewChatbot): Promise<Made> {
  const made = await ifMadeBy(team, await chatbots.publicIdOf(team, id), input);
  if (!made) throw changedShape("chatbot's page", "the new chatbot's public id");
  return made;
}

async function ifMadeBy(team: Team, uuid: string, { key, job }: NewChatbot): Promise<Made | undefined> {
  const working = await inspect(team, uuid);
  return working && markerFor(key, working.description)?.job === job ? { uuid, working } : undefined;
}

export async function updateChatbot(
  context: StepContext,
  { work, identity }: { work: Work; identity: Identity },
): Promise<void> {
  const team = context.ocs.team(work.team);
  await inSpecTerms(saveWhenIdle(context, team, work.bot.id, identity), specField);
}

export async function restoreChatbot(context: StepContext, ledger: Ledger): Promise<Undone> {
  const { bot, key, job, name } = ledger;
  const team = context.ocs.team(ledger.team);
  const before = unpack(ledger.snapshot).bot?.identity;
  if (!bot || !before) return { leftovers: [] };
  const leftovers = await orLeftover(
    { resource: 'chatbot', name, url: team.link(chatbots.chatbotPath(bot.id)) },
    async () => {
      const now = await chatbots.readIdentity(team, bot.id);
      const marker = markerFor(key, now.description);
      const isOurs = ledger.anyJob ? marker !== undefined : marker?.job === job && marker.hash === identityHash(now);
      if (isOurs) await saveWhenIdle(context, team, bot.id, before);
    },
  );
  return { leftovers };
}

/** Records the chatbots that this job made, twins included, before any is archived and so drops out of sight. */
export async function findChatbots(context: StepContext, ledger: Ledger): Promise<Undone> {
  const team = context.ocs.team(ledger.team);
  const known = [ledger.keep.chatbot, ...ledger.chatbots.map(({ id }) => id)];
  const found = [...ledger.chatbots];
  for (const id of await madeBy(team, ledger.name, ledger.key, ledger.job)) {
    if (known.includes(id)) continue;
    const pipelineId = await chatbots.pipelineIdOf(team, id);
    // A person's copy of our chatbot has the same description.
    if ((writtenFor((await readPipeline(team, pipelineId)).graph, ledger.key) ?? id) !== id) continue;
    await awaitIdle(context, team, id);
    found.push({ id, pipelineId });
  }
  return { leftovers: [], learned: { chatbots: found } };
}

/** Archiving a chatbot spares its pipeline, which would then hold on to our actions. */
export async function removeChatbots(context: StepContext, ledger: Ledger): Promise<Undone> {
  const team = context.ocs.team(ledger.team);
  const { name } = ledger;
  const leftovers: Leftover[] = [];
  for (const { id, pipelineId } of ledger.chatbots) {
    const chatbot = { resource: 'chatbot', name, url: team.link(chatbots.chatbotPath(id)) } as const;
    const pipeline = { resource: 'pipeline', name, url: team.link(pipelinePath(pipelineId)) } as const;
    leftovers.push(...(await orLeftover(chatbot, () => chatbots.archiveChatbot(team, id))));
    leftovers.push(...(await orLeftover(pipeline, () => deletePipeline(team, pipelineId))));
  }
  return { leftovers };
}

async function madeBy(team: Team, name: string, key: string, job: string): Promise<number[]> {
  const named = await chatbots.chatbotsNamed(team, name);
  const identities = await Promise.all(named.map(({ id }) => team.unlessGone(() => chatbots.readIdentity(team, id))));
  return named.filter((_, index) => markerFor(key, identities[index]?.description)?.job === job).map(({ id }) => id);
}

/** The settings form writes the whole row back, the version lock included. */
async function saveWhenIdle(context: StepContext, team: Team, id: number, identity: Identity): Promise<void> {
  if (!(await awaitIdle(context, team, id)))
    throw new BotwrightError('conflict', 'OCS is still making a version of this chatbot.');
  await chatbots.saveIdentity(team, id, identity);
}
