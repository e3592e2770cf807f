import type { Client } from '@temporalio/client';
import { asking } from '../src/ocs/asker.js';
import { admitAuthoring, authoringSteps, authoringUndos } from './authoring/index.js';
import { admitBatch, checkServers } from './batch/admission.js';
import { gatherResults, lookAtBots, readSpecs } from './batch/steps.js';
import type { JobReader } from './batch/types.js';
import { findInUse } from './bot/in-use.js';
import { removeObsolete } from './bot/obsolete.js';
import { surveyRemoval } from './bot/removal.js';
import { survey } from './bot/survey.js';
import type { StepContext } from './context.js';
import {
  type AdmissionSettings,
  type AdmitInput,
  admit,
  admitRollback,
  awaitHolder,
  hasLaterJob,
  type LockRequest,
  requestLock,
} from './job/admission.js';
import { type CallbackInput, postResult } from './job/callback.js';
import { otherJobsOn } from './job/other-jobs.js';
import { type Attempt, asActivity, type RuntimeSettings } from './job/runtime.js';
import { addAuthProvider, findAuthProvider, removeAuthProviders } from './resources/auth-provider/steps.js';
import { addChannels, removeChannels, replaceChannelToken } from './resources/channel/steps.js';
import {
  createChatbot,
  findChatbots,
  removeChatbots,
  restoreChatbot,
  updateChatbot,
} from './resources/chatbot/steps.js';
import { addCustomAction, removeCustomActions } from './resources/custom-action/steps.js';
import { addTimeoutEvent, removeEvents, restoreEvents } from './resources/event/steps.js';
import { addExpiryPipeline, removeExpiryPipelines, restoreExpiryPipeline } from './resources/expiry-pipeline/steps.js';
import { addRouter, linkAction, removeRouter, restoreRouter } from './resources/router/steps.js';
import { restoreSchedule, writeSchedule } from './resources/schedule/steps.js';
import { addSourceMaterial, removeSourceMaterial } from './resources/source-material/steps.js';
import { endRehearsal, promote, rehearse } from './resources/version/rehearsal.js';
import {
  awaitVersion,
  hasLaterVersion,
  publish,
  readBack,
  releaseBot,
  removeTwinVersions,
  unpublish,
} from './resources/version/steps.js';
import { surveyRollback } from './rollback/survey.js';
import { admitReconcile, type ReconcileInput } from './sessions/admission.js';
import { removeCopy } from './sessions/copy/index.js';
import { type NotifyInput, type NotifySettings, notify } from './sessions/notify.js';
import { forgetQuietRun, type ThisRun } from './sessions/quiet-runs.js';
import { refreshWatch, stopWatch, type WatchUpdate } from './sessions/schedule.js';
import type { SenderSettings } from './sessions/sender.js';
import { findDue, sendDue } from './sessions/steps.js';
import type { DueMessageInput } from './sessions/types.js';
import { checkBot } from './sessions/watch.js';
import type { Attempted, Holder, Ledger, Pace, SurveyInput } from './types.js';

export interface Dependencies extends AdmissionSettings, RuntimeSettings, SenderSettings, NotifySettings {
  client: Client;
  jobs: JobReader;
  clients: Omit<StepContext, keyof Attempt>;
}

/** Their names are stored in job histories: add to them, and never rename one. */
const steps = {
  survey,
  findAuthProvider,
  addAuthProvider,
  createChatbot,
  updateChatbot,
  addSourceMaterial,
  addRouter,
  addCustomAction,
  linkAction,
  addExpiryPipeline,
  addTimeoutEvent,
  publish,
  rehearse,
  promote,
  readBack,
  addChannels,
  writeSchedule,
  replaceChannelToken,
  removeTwinVersions,
  removeObsolete,
  surveyRemoval: async (context: StepContext, input: SurveyInput) => {
    const found = await surveyRemoval(context, input);
    await removeCopy(context, found.ledger);
    return found;
  },
  surveyRollback,
  findInUse,
  checkServers,
  ...authoringSteps,
};

const undos = {
  restoreSchedule,
  removeChannels,
  endRehearsal,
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
  removeSourceMaterial,
  removeAuthProviders,
  ...authoringUndos,
};

/** Those that talk to Temporal or to a caller, not to OCS or HQ. */
function coordination(dependencies: Dependencies) {
  const { client, pace } = dependencies;
  return {
    admit: (_: StepContext, input: AdmitInput) => admit(client, dependencies, input),
    admitRollback: (_: StepContext, input: AdmitInput) => admitRollback(client, dependencies, input),
    admitAuthoring: (_: StepContext, input: { input: unknown; runId: string }) => admitAuthoring(dependencies, input),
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

/** Those of `reconcile` and `watch`. */
function sessions(dependencies: Dependencies) {
  return {
    admitReconcile: (context: StepContext, input: ReconcileInput) => admitReconcile(context, dependencies, input),
    findDue,
    sendDue: (context: StepContext, input: DueMessageInput) =>
      asking({ urgency: input.duty.kind === 'reminder' ? 'reading' : 'report' }, () =>
        sendDue(context, dependencies, input),
      ),
    checkBot: (context: StepContext, input: ReconcileInput) => checkBot(context, dependencies, input),
    notify: (context: StepContext, input: NotifyInput) => notify(context, dependencies, input),
    forgetQuietRun: (_: StepContext, run: ThisRun) => forgetQuietRun(dependencies.client, run),
    refreshWatch: (_: StepContext, input: WatchUpdate) => refreshWatch(dependencies.client, input),
    stopWatch: (_: StepContext, id: string) => stopWatch(dependencies.client, id),
  };
}

type Functions = typeof steps & ReturnType<typeof sessions> & typeof undos & ReturnType<typeof coordination>;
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
    ...sessions(dependencies),
  };
  const { clients, client, ocsBaseUrl } = dependencies;
  const shared = { ...clients, hasOtherJobs: otherJobsOn(client, ocsBaseUrl) };
  return Object.fromEntries(
    Object.entries(functions).map(([name, run]) => [
      name,
      asActivity(dependencies, (attempt, input: never) => run({ ...shared, ...attempt }, input)),
    ]),
  ) as Activities;
}
