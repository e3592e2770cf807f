import { isDeepStrictEqual } from 'node:util';
import { html } from '../../web/markup.js';
import { errorPage, found, htmlReply, type Reply, redirect } from '../../web/messages.js';
import { type Field, Form, WHOLE_FORM } from '../forms.js';
import {
  type Configuration,
  configurations,
  live,
  type Params,
  standalonePipelines,
  type Trigger,
  type When,
} from '../state.js';
import { page, type Views, type Visit } from '../visit.js';
import { ACTION_TYPES, STATIC_TYPES } from './events-table.js';

type Kind = When['kind'];

const DEFAULT_NUDGE = "The user hasn't responded, please prompt them again.";

function select(name: string, label: string, choices: [string, string][]): Field {
  return { name, label, kind: 'select', required: true, choices };
}

function plain(...values: string[]): [string, string][] {
  return values.map((value) => [value, value]);
}

const WHEN_FIELDS: Record<Kind, Field[]> = {
  timeout: [
    { name: 'delay', label: 'Wait time', kind: 'number', required: true, min: 0 },
    { name: 'total_num_triggers', label: 'Trigger count', kind: 'number', required: true },
    { name: 'trigger_from_first_message', label: 'Trigger from first message', kind: 'checkbox' },
  ],
  static: [select('type', 'When...', Object.entries(STATIC_TYPES))],
};

function paramFields({ team, params }: Visit, actionType: string): Field[] {
  switch (actionType) {
    case 'send_message_to_bot':
      return [{ name: 'message_to_bot', label: 'With the following prompt:', kind: 'textarea' }];
    case 'schedule_trigger':
      return [
        { name: 'name', label: 'Name', required: true },
        { name: 'prompt_text', label: "Bot's instructions", kind: 'textarea', required: true },
        { name: 'frequency', label: 'Every...', kind: 'number', required: true, min: 1 },
        {
          ...select('time_period', 'Time period', plain('minutes', 'hours', 'days', 'weeks', 'months')),
          noBlank: true,
        },
        { name: 'repetitions', label: 'Repetitions', kind: 'number', required: true, min: 0 },
        { name: 'experiment_id', label: 'Chatbot', kind: 'hidden', required: true, choices: plain(params.bot ?? '') },
      ];
    case 'pipeline_start': {
      const pipelines = standalonePipelines(team).map(({ id, name }): [string, string] => [String(id), name]);
      const inputs = plain('full_history', 'history_last_summary', 'last_message');
      return [
        select('pipeline_id', 'Select a pipeline', pipelines.reverse()),
        { ...select('input_type', 'Input to pipeline', inputs), noBlank: true },
      ];
    }
    default:
      return [];
  }
}

function fields(visit: Visit, kind: Kind, actionType: string): Field[] {
  const then = select('action_type', 'Then...', Object.entries(ACTION_TYPES));
  return [...WHEN_FIELDS[kind], then, ...paramFields(visit, actionType)];
}

/** Whatever the path names, even an archived chatbot or a version: OCS's event views never look it up. */
function holder({ team, params }: Visit): Configuration | undefined {
  const id = Number(params.bot);
  return team.chatbots.get(id) ?? configurations(team).find((each) => each.configuration.id === id)?.configuration;
}

function triggerAmong(triggers: Trigger[], { params }: Visit, kind: Kind): Trigger {
  return found(live(triggers).find(({ id, when }) => id === Number(params.id) && when.kind === kind));
}

function triggerOf(visit: Visit, kind: Kind): Trigger {
  return triggerAmong(holder(visit)?.triggers ?? [], visit, kind);
}

function backToEvents({ root, params }: Visit): Reply {
  return redirect(`${root}/chatbots/${params.bot}/#events`);
}

function show(visit: Visit, kind: Kind, trigger?: Trigger): Reply {
  const when = trigger?.when;
  const timing: Params =
    when?.kind === 'timeout'
      ? {
          delay: when.delay,
          total_num_triggers: when.totalNumTriggers,
          trigger_from_first_message: when.fromFirstMessage,
        }
      : { type: when?.type, total_num_triggers: 1 };
  const initial = { ...timing, action_type: trigger?.action.type, ...trigger?.action.params };
  return page(visit, 'Event', Form.showing(fields(visit, kind, trigger?.action.type ?? 'log'), initial).render(visit));
}

function save(visit: Visit, kind: Kind, stored?: Trigger): Reply {
  const type = visit.form.get('action_type') || (stored?.action.type ?? 'log');
  if (!Object.hasOwn(ACTION_TYPES, type)) return errorPage(500, `There is no action type "${type}".`);
  const form = Form.submitted(fields(visit, kind, type), visit.form);
  if (form.text('type') === 'new_bot_message' && ['send_message_to_bot', 'schedule_trigger'].includes(type)) {
    form.errors.set(WHOLE_FORM, "This action is not allowed when 'A new bot message is received'");
  }
  if (!form.valid) return page(visit, 'Event', form.render(visit));

  const params: Params = {};
  for (const field of paramFields(visit, type)) {
    const text = form.text(field.name);
    params[field.name] = field.kind === 'number' || field.name === 'pipeline_id' ? Number(text) : text;
  }
  if (params.message_to_bot === '') params.message_to_bot = DEFAULT_NUDGE;
  const when: When =
    kind === 'static'
      ? { kind, type: form.text('type') }
      : {
          kind,
          delay: Number(form.text('delay')),
          totalNumTriggers: Number(form.text('total_num_triggers')),
          fromFirstMessage: form.checked('trigger_from_first_message'),
        };
  const owner = holder(visit);
  if (!owner) return errorPage(500, 'There is no such chatbot.');
  const changedAt = stored && isDeepStrictEqual(stored.when, when) ? stored.changedAt : performance.now();
  if (stored) Object.assign(stored, { when, changedAt, action: { type, params } });
  else
    owner.triggers.push({
      id: visit.state.nextId(kind),
      when,
      changedAt,
      action: { type, params },
      active: true,
      archived: false,
    });
  return backToEvents(visit);
}

/** Only this copy: a published one goes on firing. */
function remove(visit: Visit, kind: Kind): Reply {
  triggerOf(visit, kind).archived = true;
  return backToEvents(visit);
}

/** Flips the working trigger and all its versions' copies together, given the id of any that is live. */
function toggle(visit: Visit, kind: Kind): Reply {
  const all = configurations(visit.team).flatMap(({ configuration }) => configuration.triggers);
  const { id, workingId = id, active } = triggerAmong(all, visit, kind);
  for (const trigger of live(all)) {
    if (trigger.when.kind === kind && (trigger.workingId ?? trigger.id) === workingId) trigger.active = !active;
  }
  return backToEvents(visit);
}

function logs(visit: Visit, kind: Kind): Reply {
  const { id } = triggerOf(visit, kind);
  const rows = [...visit.team.sessions.values()].flatMap((session) =>
    session.events
      .filter(({ triggerId }) => kind === 'timeout' && triggerId === id)
      .map(
        ({ error }) =>
          html`<tr><td>${session.id}</td><td>${error ? 'failure' : 'success'}</td><td>${error ?? ''}</td></tr>`,
      ),
  );
  return page(visit, 'Event logs', html`<table>${rows}</table>`);
}

export const eventViews: Views<'event' | Kind> = {
  'event.params': (visit) => {
    const type = visit.query.get('action_type') ?? '';
    if (!Object.hasOwn(ACTION_TYPES, type)) return errorPage(400, 'Invalid action_type');
    const initial = { message_to_bot: DEFAULT_NUDGE, experiment_id: visit.params.bot };
    return htmlReply(Form.showing(paramFields(visit, type), initial).controls());
  },
  'timeout.form': (visit) => show(visit, 'timeout'),
  'timeout.create': (visit) => save(visit, 'timeout'),
  'timeout.edit-form': (visit) => show(visit, 'timeout', triggerOf(visit, 'timeout')),
  'timeout.update': (visit) => save(visit, 'timeout', triggerOf(visit, 'timeout')),
  'timeout.delete': (visit) => remove(visit, 'timeout'),
  'timeout.toggle': (visit) => toggle(visit, 'timeout'),
  'timeout.logs': (visit) => logs(visit, 'timeout'),
  'static.form': (visit) => show(visit, 'static'),
  'static.create': (visit) => save(visit, 'static'),
  'static.edit-form': (visit) => show(visit, 'static', triggerOf(visit, 'static')),
  'static.update': (visit) => save(visit, 'static', triggerOf(visit, 'static')),
  'static.delete': (visit) => remove(visit, 'static'),
  'static.toggle': (visit) => toggle(visit, 'static'),
  'static.logs': (visit) => logs(visit, 'static'),
};
