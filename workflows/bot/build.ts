import { CancellationScope, workflowInfo } from '@temporalio/workflow';
import type { UndoName } from '../../activities/index.js';
import type { ChannelWork } from '../../activities/resources/channel/steps.js';
import type { Admission, Ledger, Route, Survey, WantedProvider, Work } from '../../activities/types.js';
import type { BotRef, Identity } from '../../src/blueprint/view.js';
import type { JobRun } from '../saga/job-run.js';
import type { Saga } from '../saga/saga.js';
import { undosNamed, undosOfTwins } from '../saga/undos.js';
import { originIn } from '../shared.js';
import { ensureProviders } from './auth-providers.js';

/** The steps of `setUpBot` and `rollBackBot`, each with the undos that it calls for, and what they hand on to one another. */
export class Build {
  readonly #run: JobRun;
  readonly #saga: Saga;
  readonly #survey: Survey;
  readonly #work: Work;
  readonly #ledger: Ledger;
  /** The number of the version that this job has made. */
  #version = 0;

  constructor(run: JobRun, { spec, options, team, job }: Admission, survey: Survey) {
    const { bot, design, ownership, seen, expiryPipeline, lastPipeline, snapshot } = survey;
    const created = bot === undefined;
    this.#run = run;
    this.#saga = run.saga;
    this.#survey = survey;
    this.#work = {
      team,
      design: { ...design, spec },
      bot: bot ?? { id: 0, uuid: '', pipelineId: 0 },
      created,
      switchesOn: survey.todo.switchOn,
      rehearses: survey.todo.rehearse && true,
      // A job that keeps what it has done may stop before it makes them, and they would then seem deleted by hand.
      channels: options.keep_on_failure && survey.todo.channels ? [] : spec.channels?.map(({ platform }) => platform),
      ownership,
      seen,
      expiryPipeline,
      lastPipeline,
      origin: originIn(workflowInfo().memo),
      restores: survey.restores && { ...survey.restores, snapshot },
    };
    this.#ledger = {
      team,
      key: spec.key,
      job,
      name: spec.name,
      discard: created,
      snapshot,
      ownership,
      chatbots: [],
      triggers: [],
      keep: { actions: [] },
    };
    if (bot) this.#found(bot, survey.url);
    run.bot.version = survey.version ?? null;
  }

  /** Those that the survey asks for. */
  async takeSteps(): Promise<void> {
    const { todo, changes } = this.#survey;
    if (todo.providers) await this.ensureAuthProviders(todo.providers);
    if (todo.identity) await this.ensureChatbot(todo.identity);
    if (todo.materials) await this.addSourceMaterial();
    if (todo.router) await this.addRouter();
    for (const action of todo.actions) await this.addCustomAction(action);
    if (todo.link) await this.linkAction();
    if (todo.expiryPipeline) await this.addExpiryPipeline();
    if (todo.events) await this.addTimeoutEvent();
    if (todo.publish) await this.publish();
    if (todo.rehearse) await this.rehearse(todo.rehearse);
    if (todo.switchOn) await this.switchEventsOn();
    if (todo.publish) await this.readBack();
    if (todo.channels) await this.addChannels();
    if (todo.schedule) await this.writeSchedule();
    await this.removeDuplicates();
    // From here on nothing can be put back, so a cancel comes too late.
    if (todo.channelToken) await CancellationScope.nonCancellable(() => this.replaceChannelToken());

    this.#run.bot.changes = changes;
    await CancellationScope.nonCancellable(() => this.removeObsolete());
  }

  ensureAuthProviders(wanted: WantedProvider[]): Promise<void> {
    return ensureProviders(this.#run, wanted, this.#work.design, this.#ledger);
  }

  async ensureChatbot(identity: Identity): Promise<void> {
    if (!this.#work.created) {
      return this.#saga.write('Update the name and description', 'updateChatbot', { work: this.#work, identity }, [
        'restoreChatbot',
      ]);
    }
    const { team, key, job } = this.#ledger;
    const { bot, url, model } = await this.#saga.write(
      'Create the chatbot',
      'createChatbot',
      { team, key, job, identity },
      ['findChatbots', 'removeChatbots'],
    );
    if (!this.#saga.uncertainWrites.has('createChatbot')) this.#saga.owed.delete('findChatbots');
    this.#ledger.chatbots = [{ id: bot.id, pipelineId: bot.pipelineId }];
    const { design } = this.#work;
    if (model && !design.spec.model) design.references = { ...design.references, model };
    this.#found(bot, url);
    this.#run.bot.version = 1;
  }

  async addSourceMaterial(): Promise<void> {
    this.#work.design.materials = await this.#saga.write('Add the Source Material', 'addSourceMaterial', this.#work, [
      'removeSourceMaterial',
    ]);
  }

  addRouter(): Promise<void> {
    return this.#saga.write(
      this.#work.restores ? 'Write the earlier graph' : 'Add the router and interviews',
      'addRouter',
      this.#work,
      this.#undos([], ['restoreRouter']),
    );
  }

  async addCustomAction({ role, title }: { role: string; title: string }): Promise<void> {
    // Temporal takes 200 bytes for a label.
    const label = `Add the ${[...title].slice(0, 40).join('')} action`;
    this.#work.design.actionIds[role] = await this.#saga.write(label, 'addCustomAction', { work: this.#work, role }, [
      'removeCustomActions',
    ]);
  }

  linkAction(): Promise<void> {
    return this.#saga.write('Link the actions', 'linkAction', this.#work, this.#undos([], ['restoreRouter']));
  }

  async addExpiryPipeline(): Promise<void> {
    const work = this.#work;
    const isNew = work.expiryPipeline === undefined;
    if (isNew) this.#ledger.blanksAbove = Math.max(work.lastPipeline, work.bot.pipelineId);
    const label = `${isNew ? 'Add' : 'Update'} the expiry pipeline`;
    work.expiryPipeline = await this.#saga.write(label, 'addExpiryPipeline', work, [
      isNew ? 'removeExpiryPipelines' : 'restoreExpiryPipeline',
    ]);
    if (!this.#saga.uncertainWrites.has('addExpiryPipeline')) this.#ledger.blanksAbove = undefined;
  }

  async addTimeoutEvent(): Promise<void> {
    const { restores, design } = this.#work;
    const label = restores
      ? 'Write the earlier events'
      : design.spec.events.length > 0
        ? 'Add the events'
        : 'Add the timeout event';
    await this.#saga.write(
      label,
      'addTimeoutEvent',
      { work: this.#work },
      this.#undos(['removeEvents'], ['restoreEvents']),
    );
    // A twin must go before the publish, which would copy it.
    if (this.#saga.uncertainWrites.has('addTimeoutEvent'))
      await this.#saga.settle().then(() => this.#removeTwinEvents());
  }

  async publish(): Promise<void> {
    const { rehearses } = this.#work;
    const label = rehearses ? 'Make the version' : 'Publish';
    this.#version = await this.#saga.write(label, 'publish', this.#work, this.#undos(['awaitVersion'], ['unpublish']));
    if (!rehearses) this.#run.bot.version = this.#version;
  }

  /** Serves the new version once it has answered on each of these routes. */
  async rehearse(routes: Route[]): Promise<void> {
    const { team, key, job } = this.#ledger;
    const { bot, design } = this.#work;
    this.#ledger.rehearsedAt = Date.now();
    const input = {
      team,
      key,
      job,
      bot,
      version: this.#version,
      router: design.spec.router,
      routes,
      since: this.#ledger.rehearsedAt,
    };
    const passed = await this.#saga.write('Hold test chats', 'rehearse', { ...input, spec: design.spec }, [
      'endRehearsal',
    ]);
    await this.#saga.write('Give participants the new version', 'promote', input);
    this.#run.bot.version = this.#version;
    this.#run.bot.notes.push(...passed.split('\n'));
  }

  async switchEventsOn(): Promise<void> {
    const input = { work: this.#work, switchOn: true };
    await this.#saga.write('Switch the events on', 'addTimeoutEvent', input, ['restoreEvents']);
    // OCS can only flip the switch, so a late twin of the request would turn it off again.
    if (this.#saga.uncertainWrites.has('addTimeoutEvent'))
      await this.#saga.settle().then(() => this.#removeTwinEvents(true));
  }

  readBack(): Promise<void> {
    return this.#saga.read('Check the Published Version', 'readBack', this.#work);
  }

  async addChannels(again = false): Promise<void> {
    const input = { ...this.#channelWork(), bare: this.#work.created && !again };
    const label = again ? 'Remove duplicate channels' : 'Add the channels';
    this.#run.bot.notes.push(...(await this.#saga.write(label, 'addChannels', input, ['removeChannels'])));
  }

  async replaceChannelToken(): Promise<void> {
    this.#run.bot.notes.push(
      ...(await this.#saga.write('Replace the Telegram token', 'replaceChannelToken', this.#channelWork())),
    );
  }

  writeSchedule(again = false): Promise<void> {
    const { hq_domain: domain = '', cohorts } = this.#work.design.spec;
    this.#ledger.hq = { domain, cohorts: cohorts.map(({ id }) => id) };
    const input = { domain, cohorts, snapshot: again ? undefined : this.#ledger.snapshot };
    return this.#saga.write(
      again ? 'Remove duplicate schedule rows' : 'Write the schedule to HQ',
      'writeSchedule',
      input,
      ['restoreSchedule'],
    );
  }

  /** OCS can commit a write after we have given up on it and made another. */
  async removeDuplicates(): Promise<void> {
    const { uncertainWrites } = this.#saga;
    const { bot, design, expiryPipeline } = this.#work;
    if (uncertainWrites.size > 0) await this.#saga.settle();
    if (uncertainWrites.has('addTimeoutEvent')) await this.#removeTwinEvents(this.#work.switchesOn);
    if (uncertainWrites.has('publish')) {
      const served = await this.#saga.write('Remove duplicate versions', 'removeTwinVersions', this.#work);
      if (served !== this.#run.bot.version) await this.readBack();
      this.#run.bot.version = served ?? null;
    }
    if (uncertainWrites.has('addChannels')) await this.addChannels(true);
    if (uncertainWrites.has('writeSchedule')) await this.writeSchedule(true);
    const twinned = new Set(uncertainWrites);
    // Saving a pipeline that was there makes no second one.
    if (this.#survey.expiryPipeline !== undefined) twinned.delete('addExpiryPipeline');
    const keep = {
      chatbot: bot.id,
      actions: Object.values(design.actionIds),
      pipeline: expiryPipeline,
      materials: Object.values(design.materials ?? {}),
      providers: design.references.auth.map(([, id]) => id),
    };
    await this.#run.clean({ ...this.#ledger, discard: false, chatbots: [], keep }, undosOfTwins(twinned), 'step');
    this.#saga.stopIfCancelled();
  }

  /** The bot is whole by now, so what cannot be removed is only mentioned. */
  async removeObsolete(): Promise<void> {
    const { obsolete } = this.#survey;
    if (obsolete.actions.length === 0 && obsolete.pipeline === undefined && !obsolete.materials) return;
    const input = { team: this.#work.team, ...obsolete };
    const reasons = await this.#saga.read('Remove what is no longer used', 'removeObsolete', input, 5).then(
      ({ leftovers }) => leftovers.map(({ url, reason }) => `${url}: ${reason}`),
      () => ['OCS did not answer.'],
    );
    this.#run.bot.notes.push(
      ...reasons.map(
        (reason) => `Something that is no longer used could not be removed. A later job will try again. ${reason}`,
      ),
    );
  }

  async undo(): Promise<void> {
    if (this.#saga.uncertainWrites.size > 0) await this.#saga.settle();
    await this.#run.clean(this.#ledger, undosNamed(this.#saga.owed));
    const { bot } = this.#run;
    bot.version = this.#survey.version ?? null;
    if (this.#work.created && bot.leftovers.length === 0)
      Object.assign(bot, { chatbot_id: null, public_id: null, url: null });
  }

  #channelWork(): ChannelWork {
    const { team, key, job } = this.#ledger;
    return { team, key, job, bot: this.#work.bot, channels: this.#work.design.spec.channels ?? [] };
  }

  #removeTwinEvents(switchOn?: boolean): Promise<void> {
    return this.#saga.write('Remove duplicate events', 'addTimeoutEvent', { work: this.#work, again: true, switchOn });
  }

  /** A chatbot that this job made goes whole, and one that it found is put back. */
  #undos(ifCreated: UndoName[], ifFound: UndoName[]): UndoName[] {
    return this.#work.created ? ifCreated : ifFound;
  }

  #found(bot: BotRef, url: string | undefined): void {
    this.#work.bot = bot;
    this.#work.design.author.bot = bot.id;
    this.#ledger.bot = bot;
    Object.assign(this.#run.bot, { chatbot_id: bot.id, public_id: bot.uuid, url });
  }
}
