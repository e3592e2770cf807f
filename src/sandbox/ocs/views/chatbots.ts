import { html } from '../../web/markup.js';
import { emptyReply, errorPage, htmlReply, type Reply, redirect } from '../../web/messages.js';
import { newChatbot } from '../factories.js';
import { type Field, Form } from '../forms.js';
import { fitColumn } from '../graph/store.js';
import { similarityTo } from '../search.js';
import { copyChatbot, queueVersion } from '../snapshots.js';
import { type Chatbot, configurations, live } from '../state.js';
import { byName, NO_VALUE, pagedTable, recordAttributes } from '../tables.js';
import { anyChatbot, liveChatbot, page, type Views, type Visit } from '../visit.js';
import { channelButtons } from './channels.js';
import { eventsTable } from './events-table.js';
import { editorPage } from './pipelines.js';
import { archiveStaticTriggers, versionStatus } from './versions.js';

const NEW_FIELDS: Field[] = [
  { name: 'name', label: 'Name', required: true, maxLength: 128 },
  { name: 'description', label: 'Description', kind: 'textarea' },
];

const SETTINGS_FIELDS: Field[] = [
  ...NEW_FIELDS,
  { name: 'voice_provider', label: 'Speech Provider', kind: 'select', choices: [] },
  { name: 'synthetic_voice', label: 'Synthetic voice', kind: 'select', choices: [] },
  {
    name: 'voice_response_behaviour',
    label: 'Response Provider',
    kind: 'select',
    required: true,
    noBlank: true,
    choices: [
      ['always', 'Always'],
      ['reciprocal', 'Reciprocal'],
      ['never', 'Never'],
    ],
  },
  { name: 'echo_transcript', label: 'Echo transcript', kind: 'checkbox' },
  { name: 'trace_provider', label: 'Trace provider', kind: 'select', choices: [] },
  { name: 'debug_mode_enabled', label: 'Debug mode enabled', kind: 'checkbox' },
  { name: 'conversational_consent_enabled', label: 'Conversational consent enabled', kind: 'checkbox' },
  { name: 'consent_form', label: 'Consent form', kind: 'select', choices: [] },
  { name: 'participant_allowlist', label: 'Participant allowlist', kind: 'hidden' },
  { name: 'seed_message', label: 'Seed message', kind: 'textarea' },
  { name: 'file_uploads_enabled', label: 'File uploads enabled', kind: 'checkbox' },
];

function settingsForm(form: Form): Reply {
  return htmlReply(html`<div id="settings-wrapper"><form id="settings-form">${form.controls()}</form></div>`);
}

function listed({ state, team, query }: Visit): Chatbot[] {
  const all = [...team.chatbots.values()];
  const shown = query.get('show_archived') === 'on' ? all : live(all);
  const phrase = query.get('search');
  if (!phrase || state.account.email.includes(phrase.toLowerCase())) return shown;
  const similarity = similarityTo(phrase);
  return shown.filter(({ name, description }) => similarity(name) + similarity(description) > 0.1);
}

function home(visit: Visit): Reply {
  const id = Number(visit.params.bot);
  const snapshot = visit.team.chatbots.has(id)
    ? undefined
    : configurations(visit.team).find(({ configuration }) => configuration.id === id);
  if (snapshot) {
    const { chatbot, configuration } = snapshot;
    return redirect(`${visit.root}/chatbots/${chatbot.id}/?version_id=${configuration.versionNumber}#versions`);
  }
  const chatbot = anyChatbot(visit);
  return page(visit, chatbot.name, [
    html`<h1 id="chatbot-name">${chatbot.name}</h1><p id="chatbot-description">${chatbot.description}</p>`,
    chatbot.archived ? html`<p>Archived</p>` : [versionStatus(visit, chatbot), channelButtons(visit, chatbot)],
    visit.team.eventsFlag && html`<div id="content-events">${eventsTable(visit, chatbot)}</div>`,
    html`<open-chat-studio-widget id="chatbot-widget" chatbot-id="${chatbot.uuid}"></open-chat-studio-widget>`,
  ]);
}

export const chatbotViews: Views<'chatbot'> = {
  'chatbot.list': (visit) =>
    page(visit, 'Chatbots', [
      html`<h1>Chatbots</h1><a href="${visit.root}/chatbots/table/">All chatbots</a>`,
      Form.showing(NEW_FIELDS).render(visit, html`method="post" action="${visit.root}/chatbots/new/"`),
    ]),

  'chatbot.table': (visit) => {
    const url = ({ id }: Chatbot): string => `${visit.root}/chatbots/${id}/`;
    const sort = visit.query.get('sort');
    return pagedTable(visit, {
      headers: [
        'Name',
        'Total Participants',
        'Total Sessions',
        'Total Interactions',
        'Last Activity',
        'Trends (last 24h)',
        'Actions',
      ],
      rows: sort?.endsWith('name') ? byName(listed(visit), sort) : listed(visit),
      attributes: (chatbot) => recordAttributes(chatbot.id, url(chatbot)),
      cells: (chatbot) => {
        const label = chatbot.archived ? `${chatbot.name} (archived)` : chatbot.name;
        const link = html`<div> <a href="${url(chatbot)}"> <span title="${label}">${label}</span> </a> </div>`;
        return [
          link,
          NO_VALUE,
          NO_VALUE,
          NO_VALUE,
          NO_VALUE,
          '',
          html`<a href="${url(chatbot)}edit/" title="Edit"></a>`,
        ];
      },
      emptyText: 'No chatbots found.',
    });
  },

  'chatbot.form': (visit) => page(visit, 'Create Chatbot', Form.showing(NEW_FIELDS).render(visit)),

  'chatbot.create': (visit) => {
    const form = Form.submitted(NEW_FIELDS, visit.form);
    if (!form.valid) return page(visit, 'Create Chatbot', form.render(visit));
    const chatbot = newChatbot(visit, form.text('name').normalize('NFC'), form.text('description'));
    queueVersion(visit, chatbot, '', true);
    return redirect(`${visit.root}/chatbots/${chatbot.id}/edit/`);
  },

  'chatbot.home': home,

  'chatbot.editor': (visit) => editorPage(visit, anyChatbot(visit).pipeline),

  'chatbot.edit-form': (visit) => {
    const { name, description, settings } = liveChatbot(visit);
    const participant_allowlist = String(settings.participant_allowlist);
    return settingsForm(Form.showing(SETTINGS_FIELDS, { name, description, ...settings, participant_allowlist }));
  },

  'chatbot.update': (visit) => {
    const chatbot = liveChatbot(visit);
    const form = Form.submitted(SETTINGS_FIELDS, visit.form);
    if (!form.valid) return settingsForm(form);
    const checkboxes = SETTINGS_FIELDS.filter(({ kind }) => kind === 'checkbox');
    chatbot.name = form.text('name');
    chatbot.description = form.text('description');
    chatbot.settings = {
      ...Object.fromEntries(checkboxes.map(({ name }) => [name, form.checked(name)])),
      seed_message: form.text('seed_message'),
      voice_response_behaviour: form.text('voice_response_behaviour'),
      participant_allowlist: form.text('participant_allowlist').replaceAll(' ', '').split(',').filter(Boolean),
    };
    return htmlReply(html`<div id="chatbot-name" hx-swap-oob="innerHTML">${chatbot.name}</div>
<div id="chatbot-description" hx-swap-oob="innerHTML">${chatbot.description}</div><div id="settings-wrapper"></div>`);
  },

  // Spares the pipelines, every timeout, and the versions' static triggers.
  'chatbot.archive': (visit) => {
    const chatbot = liveChatbot(visit);
    for (const each of [chatbot, ...chatbot.versions]) each.archived = true;
    archiveStaticTriggers(chatbot);
    chatbot.channels = [];
    return emptyReply(200, { 'hx-redirect': `${visit.root}/chatbots/` });
  },

  'chatbot.copy': (visit) => {
    const form = Form.submitted([{ name: 'new_name', label: 'Name', required: true, maxLength: 255 }], visit.form);
    if (!form.valid) return home(visit);
    const original = anyChatbot(visit);
    if (original.archived) return errorPage(500, 'An archived chatbot cannot be copied.');
    fitColumn(form.text('new_name'));
    const copy = copyChatbot(visit, original, form.text('new_name'));
    queueVersion(visit, copy, '', true);
    return redirect(`${visit.root}/chatbots/${copy.id}/`);
  },
};
