import type { ActivityName, UndoName } from '../../activities/index.js';
import type { Ledger } from '../../activities/types.js';
import type { Resource } from '../../src/job.js';
import type { Undo } from '../shared.js';

/** When one undo runs. Every field but a label is required, so that a new undo cannot be left out of a list. */
interface Row {
  label: string;
  /** What is said to be left if it fails. */
  resource: Resource;
  /** Whether `destroy` runs it. For a new undo this must be false of a ledger that an earlier release wrote. */
  inDestroy(ledger: Ledger): boolean;
  destroyLabel?: string;
  /** Whether a resumed job still runs it once a later job has set the bot up. Nothing may be put back then. */
  afterLaterJob(ledger: Ledger): boolean;
  /** The step whose twins it removes, when a job that has succeeded is unsure of that step. */
  twins: { of: ActivityName; label: string } | null;
  /** Whether it puts things back by creating them, so that a late write of its own makes a twin. */
  creates: boolean;
}

const always = (): boolean => true;
const never = (): boolean => false;
const ifOurs = ({ discard }: Ledger): boolean => discard;
const ifAdopted = ({ discard }: Ledger): boolean => !discard;
/** The later job has another chatbot than this one had. */
const ifReplaced = ({ keep, bot }: Ledger): boolean => keep.chatbot !== bot?.id;

/** Undos run in this order, which OCS demands, and which is not the reverse of the steps'. Histories store it. */
export const UNDOS: Record<UndoName, Row> = {
  restoreSchedule: {
    label: 'Put the schedule back',
    resource: 'schedule',
    inDestroy: never,
    afterLaterJob: never,
    twins: null,
    creates: true,
  },
  removeChannels: {
    label: 'Put the channels back',
    resource: 'channel',
    inDestroy: ({ channels }) => channels === true,
    destroyLabel: 'Delete the channels',
    afterLaterJob: never,
    twins: null,
    creates: false,
  },
  endRehearsal: {
    label: 'End the test chats',
    resource: 'version',
    inDestroy: never,
    afterLaterJob: always,
    twins: { of: 'rehearse', label: 'End duplicate test chats' },
    creates: false,
  },
  awaitVersion: {
    label: 'Let OCS finish its version',
    resource: 'version',
    inDestroy: ifOurs,
    afterLaterJob: never,
    twins: null,
    creates: false,
  },
  unpublish: {
    label: 'Give participants the earlier version',
    resource: 'version',
    inDestroy: never,
    afterLaterJob: never,
    twins: null,
    creates: false,
  },
  removeEvents: {
    label: 'Stop the timeout',
    resource: 'event',
    inDestroy: ifOurs,
    afterLaterJob: ifReplaced,
    twins: null,
    creates: false,
  },
  restoreEvents: {
    label: 'Put the events back',
    resource: 'event',
    inDestroy: ifAdopted,
    destroyLabel: "Remove Botwright's events",
    afterLaterJob: never,
    twins: null,
    creates: true,
  },
  restoreRouter: {
    label: 'Put the graph back',
    resource: 'pipeline',
    inDestroy: never,
    afterLaterJob: never,
    twins: null,
    creates: false,
  },
  removeRouter: {
    label: "Remove Botwright's nodes",
    resource: 'pipeline',
    inDestroy: ifAdopted,
    afterLaterJob: never,
    twins: null,
    creates: false,
  },
  restoreChatbot: {
    label: 'Put the name and description back',
    resource: 'chatbot',
    inDestroy: ifAdopted,
    destroyLabel: "Remove Botwright's marker",
    afterLaterJob: never,
    twins: null,
    creates: false,
  },
  releaseBot: {
    label: "Publish without Botwright's parts",
    resource: 'version',
    inDestroy: ifAdopted,
    afterLaterJob: never,
    twins: null,
    creates: false,
  },
  findChatbots: {
    label: 'Look for chatbots that this job made',
    resource: 'chatbot',
    inDestroy: never,
    afterLaterJob: always,
    twins: { of: 'createChatbot', label: 'Look for duplicate chatbots' },
    creates: false,
  },
  removeChatbots: {
    label: 'Archive the chatbot and its pipeline',
    resource: 'chatbot',
    inDestroy: ifOurs,
    afterLaterJob: always,
    twins: { of: 'createChatbot', label: 'Remove duplicate chatbots' },
    creates: false,
  },
  restoreExpiryPipeline: {
    label: 'Put the expiry pipeline back',
    resource: 'pipeline',
    inDestroy: never,
    afterLaterJob: never,
    twins: null,
    creates: false,
  },
  removeExpiryPipelines: {
    label: 'Delete the expiry pipeline',
    resource: 'pipeline',
    inDestroy: always,
    afterLaterJob: always,
    twins: { of: 'addExpiryPipeline', label: 'Remove duplicate pipelines' },
    creates: false,
  },
  removeCustomActions: {
    label: 'Delete the Custom Actions',
    resource: 'action',
    inDestroy: always,
    afterLaterJob: always,
    twins: { of: 'addCustomAction', label: 'Remove duplicate Custom Actions' },
    creates: false,
  },
  removeSourceMaterial: {
    label: 'Delete the Source Material',
    resource: 'source_material',
    inDestroy: ({ materials }) => materials === true,
    afterLaterJob: always,
    twins: { of: 'addSourceMaterial', label: 'Remove duplicate Source Material' },
    creates: false,
  },
  removeAuthProviders: {
    label: 'Delete the auth providers that nothing uses',
    resource: 'auth_provider',
    inDestroy: ({ providers }) => providers !== undefined,
    afterLaterJob: always,
    twins: { of: 'addAuthProvider', label: 'Remove duplicate auth providers' },
    creates: false,
  },
  undoGraphEdit: {
    label: 'Put the graph back',
    resource: 'pipeline',
    inDestroy: never,
    afterLaterJob: never,
    twins: null,
    creates: false,
  },
  removeNewTimeouts: {
    label: 'Delete the timeout',
    resource: 'event',
    inDestroy: never,
    afterLaterJob: never,
    twins: { of: 'saveNewTimeout', label: 'Remove duplicate timeouts' },
    creates: false,
  },
};

const NAMES = Object.keys(UNDOS) as UndoName[];

export function undosNamed(names: ReadonlySet<UndoName>): Undo[] {
  return NAMES.filter((name) => names.has(name)).map((name) => ({ name, label: UNDOS[name].label }));
}

export function undosOfDestroy(ledger: Ledger): Undo[] {
  return NAMES.filter((name) => UNDOS[name].inDestroy(ledger)).map((name) => ({
    name,
    label: UNDOS[name].destroyLabel ?? UNDOS[name].label,
  }));
}

export function undosOfTwins(steps: ReadonlySet<ActivityName>): Undo[] {
  return NAMES.flatMap((name) => {
    const { twins } = UNDOS[name];
    return twins && steps.has(twins.of) ? { name, label: twins.label } : [];
  });
}
