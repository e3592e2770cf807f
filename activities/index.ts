import type { Client } from '@temporalio/client';
import {
  type AdmissionSettings,
  type AdmitInput,
  admit,
  awaitHolder,
  hasLaterJob,
  type LockRequest,
  requestLock,
} from './admission.js';
import { gatherResults, lookAtBots, readSpecs } from './batch.js';
import { admitBatch, checkServers } from './batch-admission.js';
import type { JobReader } from './batch-types.js';
import { type CallbackInput, postResult } from './callback.js';
import { createChatbot, findChatbots, removeChatbots, restoreChatbot, updateChatbot } from './chatbot.js';
import type { StepContext } from './context.js';
import { addCustomAction, removeCustomActions } from './custom-action.js';
import { addTimeoutEvent, removeEvents, restoreEvents } from './event.js';
import { addExpiryPipeline, removeExpiryPipelines, restoreExpiryPipeline } from './expiry-pipeline.js';
import { findInUse } from './in-use.js';
import { removeObsolete } from './obsolete.js';
import { surveyRemoval } from './removal.js';
import { addRouter, linkAction, removeRouter, restoreRouter } from './router.js';
import { type Attempt, asActivity, type RuntimeSettings } from './runtime.js';
import { restoreSchedule, writeSchedule } from './schedule.js';
import { survey } from './survey.js';
import type { Attempted, Holder, Ledger, Pace } from './types.js';
import {
  awaitVersion,
  hasLaterVersion,
  publish,
  readBack,
  releaseBot,
  removeTwinVersions,
  unpublish,
} from './version.js';

export interface Dependencies extends AdmissionSettings, RuntimeSettings {
  client: Client;
  jobs: JobReader;
  clients: Omit<StepContext, keyof Attempt>;
}

/** Their names are stored in job histories: add to them, and never rename one. */
const steps = {
  survey,
  createChatbot,
  updateChatbot,
  addRouter,
  addCustomAction,
  linkAction,
  addExpiryPipeline,
  addTimeoutEvent,
  publish,
  readBack,
  writeSchedule,
  removeTwinVersions,
  removeObsolete,
  surveyRemoval,
  findInUse,
  checkServers,
};

const undos = {
  restoreSchedule,
  awaitVersion,
  unpublish,
  removeEvents,
  restoreEvents,
  restoreRouter,
  removeRouter,
  restoreChatbot,
  releaseBot,
  findChatbots,
  removeChatbots,
  restoreExpiryPipeline,
  removeExpiryPipelines,
  removeCustomActions,
};

/** Those that talk to Temporal or to a caller, not to OCS or HQ. */
function coordination(dependencies: Dependencies) {
  const { client, pace } = dependencies;
  return {
    admit: (_: StepContext, input: AdmitInput) => admit(client, dependencies, input),
    requestLock: async (_: StepContext, input: LockRequest): Promise<Pace> => {
      await requestLock(client, input);
      return pace;
    },
    isSuperseded: async (
      context: StepContext,
      { ledger, since }: { ledger: Ledger; since: number },
    ): Promise<boolean> => {
      const team = context.ocs.team(ledger.team).link('/');
      return (await hasLaterVersion(context, ledger)) || hasLaterJob(client, { team, key: ledger.key, since });
    },
    awaitHolder: (_: StepContext, holder: Holder) => awaitHolder(client, holder),
    admitBatch: (_: StepContext, input: { input: unknown; attended: boolean }) =>
      admitBatch(client, dependencies, input),
    readSpecs: (_: StepContext, input: { index: string; from: number }) => readSpecs(client, input),
    lookAtBots: (_: StepContext, bots: { id: string; key: string }[]) => lookAtBots(dependencies, bots),
    gatherResults: (_: StepContext, id: string) => gatherResults(dependencies.jobs, id),
    postResult: (_: StepContext, input: CallbackInput) => postResult(dependencies, input),
  };
}

type Functions = typeof steps & typeof undos & ReturnType<typeof coordination>;
export type ActivityName = keyof Functions;
export type UndoName = keyof typeof undos;
export type InputOf<N extends ActivityName> = Parameters<Functions[N]>[1];
export type OutputOf<N extends ActivityName> = Awaited<ReturnType<Functions[N]>>;
export type Activities = { [N in ActivityName]: (input: InputOf<N>) => Promise<Attempted<OutputOf<N>>> };

export function isUndo(name: string): boolean {
  return Object.hasOwn(undos, name);
}

export function createActivities(dependencies: Dependencies): Activities {
  const functions: Record<string, (context: StepContext, input: never) => Promise<unknown>> = {
    ...steps,
    ...undos,
    ...coordination(dependencies),
  };
  return Object.fromEntries(
    Object.entries(functions).map(([name, run]) => [
      name,
      asActivity(dependencies, (attempt, input: never) => run({ ...dependencies.clients, ...attempt }, input)),
    ]),
  ) as Activities;
}
