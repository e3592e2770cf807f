import type { Graph } from '../../src/blueprint/graph/graph.js';
import { managingKey } from '../../src/blueprint/graph/single-edit.js';
import { hashOf } from '../../src/blueprint/marker.js';
import { checkKeyTeam } from '../../src/ocs/catalogue.js';
import { chatbotPath } from '../../src/ocs/chatbots.js';
import { inspect } from '../../src/ocs/inspect.js';
import { isSnapshot, pipelinePath, readPipeline } from '../../src/ocs/pipelines.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError } from '../../src/problem.js';
import { checkAuthoring } from '../../src/requests/authoring/check.js';
import { liveChatbot } from '../bot/find.js';
import { pack } from '../bot/snapshot.js';
import type { StepContext } from '../context.js';
import { type AdmissionSettings, lockIdOf } from '../job/admission.js';
import type { AuthoringAdmission, Target } from './types.js';

/** The key in the markers of what an authoring tool makes. No spec can have it. */
const KEY = '_authored';

/** Its caller is an agent, so a call is held to the hosts of a job that nobody attends. */
export async function admitAuthoring(
  settings: AdmissionSettings,
  { input, runId }: { input: unknown; runId: string },
): Promise<AuthoringAdmission> {
  const hosts = settings.allowedHosts(false) ?? [];
  const call = checkAuthoring(input, settings.defaultTeam, hosts);
  const ledger = {
    team: call.team,
    key: KEY,
    job: hashOf(runId),
    name: '',
    discard: false,
    snapshot: pack({}),
    ownership: { key: KEY, signatures: [], foreign: [] },
    chatbots: [],
    triggers: [],
    keep: { actions: [] },
  };
  return { call, hosts, ledger, pace: settings.pace, searchAttributes: settings.searchAttributes };
}

/** Finds what a call names, and its lock. A bot that a spec manages has the lock of that spec's jobs. */
export async function findTarget(
  { ocs }: StepContext,
  { team: slug, pipelineId, chatbotId }: { team: string; pipelineId?: number; chatbotId?: number },
): Promise<Target> {
  const team = ocs.team(slug);
  await checkKeyTeam(team);
  const { pipeline, path, bot } =
    chatbotId === undefined ? await findPipeline(team, pipelineId ?? 0) : await findChatbot(team, chatbotId);
  const managedBy = managingKey(pipeline.graph);
  const lockId = lockIdOf(ocs.baseUrl, slug, managedBy ?? `pipeline:${pipeline.id}`);
  return { lockId, url: team.link(path), managedBy, bot };
}

/** The mistake of an input that names what the team lacks. */
export function unknownReference(pointer: string, detail: string, remedy: string): BotwrightError {
  return new BotwrightError('unknown-reference', detail, { mistakes: [{ pointer, detail, remedy }] });
}

interface Found extends Pick<Target, 'bot'> {
  pipeline: { id: number; graph: Graph };
  path: string;
}

async function findPipeline(team: Team, id: number): Promise<Found> {
  const pipeline = await team.unlessGone(() => readPipeline(team, id));
  const remedy = "Use the pipeline_id that ocs_create_chatbot gave, or that of a Chatbot's Working Version.";
  if (!pipeline) throw unknownReference('/pipeline_id', `The team has no pipeline ${id}.`, remedy);
  if (await isSnapshot(team, id))
    throw unknownReference('/pipeline_id', `Pipeline ${id} belongs to a version, which must not change.`, remedy);
  return { pipeline, path: pipelinePath(id), bot: undefined };
}

async function findChatbot(team: Team, id: number): Promise<Found> {
  const uuid = (await liveChatbot(team, id))?.uuid;
  const working = uuid === undefined ? undefined : await inspect(team, uuid);
  if (uuid === undefined || !working) {
    const remedy = "Use the experiment_id that ocs_create_chatbot gave, or the number in the Chatbot's address.";
    throw unknownReference('/experiment_id', `The team has no chatbot ${id}, or it is archived.`, remedy);
  }
  const { pipeline } = working;
  return { pipeline, path: `${chatbotPath(id)}#events`, bot: { id, uuid, pipelineId: pipeline.id } };
}
