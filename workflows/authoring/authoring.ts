import type { Asked, AuthoringAdmission, PlannedGraphEdit, Target } from '../../activities/authoring/types.js';
import type { UndoName } from '../../activities/index.js';
import type { Ledger } from '../../activities/types.js';
import type { BotResult, Change } from '../../src/job.js';
import { describeCall } from '../../src/requests/authoring/describe.js';
import type { AuthoringInput, AuthoringTool } from '../../src/requests/authoring/schema.js';
import type { JobRun } from '../saga/job-run.js';
import { thisHolder } from '../saga/lock.js';
import type { Saga } from '../saga/saga.js';
import { UNDOS, undosNamed } from '../saga/undos.js';

const PLAN = 'Plan the change';

/** What a tool did, and the parts of the job's bot that say so. */
type Done = Required<Pick<BotResult, 'result' | 'changes'>> & Partial<BotResult>;

/** The steps of each authoring tool, with the undos that they call for. */
export class Authoring {
  readonly #run: JobRun;
  readonly #saga: Saga;
  readonly #admission: AuthoringAdmission;
  readonly #ledger: Ledger;

  constructor(run: JobRun, admission: AuthoringAdmission) {
    const { call, ledger } = admission;
    this.#run = run;
    this.#saga = run.saga;
    this.#admission = admission;
    this.#ledger = { ...ledger, name: 'name' in call.input ? call.input.name : describeCall(call).subject };
    this.#enter();
  }

  async carryOut(): Promise<void> {
    const { notes = [], ...done } = await this.#steps();
    this.#saga.stopIfCancelled();
    Object.assign(this.#run.bot, done).notes.push(...notes);
  }

  async undo(): Promise<void> {
    if (this.#saga.uncertainWrites.size > 0) await this.#saga.settle();
    await this.#run.clean(this.#ledger, undosNamed(this.#saga.owed));
  }

  #steps(): Promise<Done> {
    const { tool, input } = this.#admission.call;
    switch (tool) {
      case 'ocs_create_chatbot':
        return this.#createChatbot(input);
      case 'ocs_add_pipeline_node':
        return this.#addNode(input);
      case 'ocs_add_custom_action':
        return this.#addAction(input);
      case 'ocs_link_action_to_node':
        return this.#link(input);
      case 'ocs_add_chatbot_event':
        return this.#addTimeout(input);
    }
  }

  async #createChatbot(input: AuthoringInput<'ocs_create_chatbot'>): Promise<Done> {
    const { team, key, job } = this.#ledger;
    const identity = await this.#saga.read(PLAN, 'planNewChatbot', this.#asked(input));
    const undos: UndoName[] = ['findChatbots', 'removeChatbots'];
    const { bot, url } = await this.#saga.write(
      'Create the chatbot',
      'createChatbot',
      { team, key, job, identity },
      undos,
    );
    this.#ledger.chatbots = [{ id: bot.id, pipelineId: bot.pipelineId }];
    await this.#removeTwins({ chatbots: [], keep: { chatbot: bot.id, actions: [] } });
    const result = { experiment_id: bot.id, pipeline_id: bot.pipelineId };
    return {
      result,
      changes: created('chatbot', input.name),
      chatbot_id: bot.id,
      public_id: bot.uuid,
      version: 1,
      url,
    };
  }

  async #addNode(input: AuthoringInput<'ocs_add_pipeline_node'>): Promise<Done> {
    const target = await this.#awaitTurnAt({ pipelineId: input.pipeline_id });
    const plan = await this.#saga.read(PLAN, 'planNewNode', this.#asked(input));
    const notes = await this.#saveGraph('Add the node', plan, target);
    const id = this.#ledger.authoring?.graph?.undo.nodeId ?? '';
    return { result: { node_id: id }, changes: created('node', id), notes };
  }

  async #link(input: AuthoringInput<'ocs_link_action_to_node'>): Promise<Done> {
    const target = await this.#awaitTurnAt({ pipelineId: input.pipeline_id });
    const plan = await this.#saga.read(PLAN, 'planNewLink', this.#asked(input));
    const notes = await this.#saveGraph('Link the action', plan, target);
    const changes: Change[] = plan.edit ? [{ action: 'update', resource: 'node', name: input.node_id }] : [];
    return { result: { ok: true }, changes, notes };
  }

  async #addAction(input: AuthoringInput<'ocs_add_custom_action'>): Promise<Done> {
    const asked = this.#asked<'ocs_add_custom_action'>(input);
    const { authId, notes } = await this.#saga.read(PLAN, 'planNewAction', asked);
    const { id, url } = await this.#saga.write('Add the action', 'saveNewAction', { ...asked, authId }, [
      'removeCustomActions',
    ]);
    await this.#removeTwins({ keep: { actions: [id] } });
    return { result: { action_id: id }, changes: created('action', input.name), url, notes };
  }

  async #addTimeout(input: AuthoringInput<'ocs_add_chatbot_event'>): Promise<Done> {
    const target = await this.#awaitTurnAt({ chatbotId: input.experiment_id });
    const { bot = { id: input.experiment_id, uuid: '', pipelineId: 0 } } = target;
    const asked = this.#asked<'ocs_add_chatbot_event'>(input);
    const { notes, ...plan } = await this.#saga.read(PLAN, 'planNewTimeout', { ...asked, bot });
    this.#ledger.authoring = { timeout: plan };
    const keep = await this.#saga.write('Add the timeout', 'saveNewTimeout', { team: asked.team, plan }, [
      'removeNewTimeouts',
    ]);
    await this.#removeTwins({ authoring: { timeout: { ...plan, keep } } });
    const changes = created('event', `timeout after ${input.delay_seconds}s: ${input.action_type}`);
    return { result: { ok: true }, changes, notes: [...driftNotes(target), ...notes] };
  }

  /** A save names the revision that it builds on, so OCS refuses a late twin of it. */
  async #saveGraph(label: string, plan: PlannedGraphEdit, target: Target): Promise<string[]> {
    const { edit, pipelineId, revision } = plan;
    if (!edit) return [];
    const { team, key, job } = this.#ledger;
    const undo = 'link' in edit ? edit : { nodeId: edit.node.id, removed: edit.removed };
    this.#ledger.authoring = { graph: { pipelineId, revision, undo } };
    const unwired = await this.#saga.write(label, 'saveGraphEdit', { team, key, job, plan }, ['undoGraphEdit']);
    return [...driftNotes(target), ...plan.notes, ...unwired];
  }

  /** OCS can commit a write after we have given up on it and made another. The undos remove all but what is kept. */
  async #removeTwins(kept: Partial<Ledger>): Promise<void> {
    if (this.#saga.uncertainWrites.size === 0) return;
    await this.#saga.settle();
    const undos = undosNamed(this.#saga.owed).map(({ name, label }) => ({
      name,
      label: UNDOS[name].twins?.label ?? label,
    }));
    await this.#run.clean({ ...this.#ledger, ...kept }, undos, 'step');
  }

  async #awaitTurnAt(named: { pipelineId: number } | { chatbotId: number }): Promise<Target> {
    const target = await this.#saga.read('Find the bot', 'findTarget', { team: this.#ledger.team, ...named });
    const { lockId, url, bot } = target;
    Object.assign(this.#run.bot, { url, chatbot_id: bot?.id ?? null, public_id: bot?.uuid ?? null });
    this.#enter(target);
    await this.#saga.read('Ask for its turn', 'requestLock', { lockId, holder: thisHolder() });
    await this.#run.awaitTurn();
    return target;
  }

  /** A new chatbot or action is nobody else's, so only a job with a target waits for a lock. */
  #enter(target?: Target): void {
    const { call, pace, searchAttributes } = this.#admission;
    const { subject, title } = describeCall(call);
    const entry = { team: call.team, lockId: target?.lockId ?? '', granted: !target, pace, searchAttributes };
    this.#run.enter(entry, { key: target?.managedBy ?? subject, title });
  }

  #asked<T extends AuthoringTool>(input: AuthoringInput<T>): Asked<T> {
    const { team, key, job } = this.#ledger;
    return { team, key, job, input, hosts: this.#admission.hosts };
  }
}

function created(resource: Change['resource'], name: string): Change[] {
  return [{ action: 'create', resource, name }];
}

function driftNotes({ managedBy: key }: Target): string[] {
  if (key === undefined) return [];
  return [`The spec "${key}" manages this bot, so this change will show as drift. Make lasting changes in the spec.`];
}
