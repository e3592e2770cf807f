import { randomBytes } from 'node:crypto';
import type { Content } from '../../web/markup.js';
import { html, type Markup } from '../../web/markup.js';
import type { Reply } from '../../web/messages.js';
import { emptyReply, errorPage, found, Halt, htmlReply, redirect } from '../../web/messages.js';
import { type Field, Form, WHOLE_FORM } from '../forms.js';
import type { Channel, Chatbot, Params, Team } from '../state.js';
import { byName, pagedTable, recordAttributes } from '../tables.js';
import type { Views, Visit } from '../visit.js';
import { liveChatbot } from '../visit.js';

export const CONNECT_FLAG = 'flag_commcare_connect';

interface Platform {
  label: string;
  fields: Field[];
  /** The field that no other chatbot, in any team, may have the same value in. */
  unique?: string;
  isOffered(team: Team): boolean;
  /** Checks the platform's own fields, and gives what is stored of them. */
  clean(form: Form, stored?: Channel): Params;
}

const DOMAIN = /^(\*\.)?([\p{L}\p{N}]([\p{L}\p{N}-]*[\p{L}\p{N}])?\.)+(\p{L}{2,}|xn--[a-z0-9]+)$/u;
const text = (name: string, maxLength: number): Field => ({ name, label: name, required: true, maxLength });

const PLATFORMS = new Map<string, Platform>(
  Object.entries({
    commcare_connect: {
      label: 'CommCare Connect',
      fields: [text('commcare_connect_bot_name', 100)],
      unique: 'commcare_connect_bot_name',
      isOffered: ({ flags }) => flags.includes(CONNECT_FLAG),
      clean: (form) => ({ commcare_connect_bot_name: form.text('commcare_connect_bot_name') }),
    },
    embedded_widget: {
      label: 'Chat Widget & API',
      fields: [
        { name: 'allow_all_domains', label: 'Allow all domains', kind: 'checkbox' },
        { name: 'allowed_domains', label: 'Allowed domains', kind: 'textarea' },
      ],
      isOffered: () => true,
      clean(form, stored) {
        const named = form
          .text('allowed_domains')
          .split(/\s*\n\s*/)
          .filter(Boolean);
        const all = form.checked('allow_all_domains');
        if (!named.every((domain) => DOMAIN.test(domain)))
          form.errors.set('allowed_domains', 'Enter a valid domain name.');
        if (!all && named.length === 0) form.errors.set('allowed_domains', 'Name a domain, or allow them all.');
        return {
          allowed_domains: all ? ['*'] : named,
          widget_token: stored?.data.widget_token ?? randomBytes(24).toString('base64url'),
        };
      },
    },
    telegram: {
      label: 'Telegram',
      fields: [text('bot_token', 100)],
      unique: 'bot_token',
      isOffered: () => true,
      // OCS asks Telegram, and quotes a token that is refused. The sandbox goes by its shape.
      clean(form) {
        const token = form.text('bot_token');
        if (!/^\d+:[\w-]+$/.test(token)) form.errors.set('bot_token', `Invalid token: ${token}`);
        return { bot_token: token };
      },
    },
    whatsapp: {
      label: 'WhatsApp',
      fields: [text('number', 20)],
      unique: 'number',
      isOffered: ({ messagingProviders }) => messagingProviders.length > 0,
      clean(form) {
        const number = form.text('number').replace(/[ ()-]/g, '');
        if (!/^\+\d{4,}$/.test(number)) form.errors.set('number', 'Enter a valid phone number (e.g. +12125552368).');
        return { number };
      },
    },
  } satisfies Record<string, Platform>),
);

const PROVIDER_LABELS: Record<string, string> = {
  twilio: 'Twilio',
  turnio: 'Turn.io',
  meta_cloud_api: 'Meta Cloud API (WhatsApp)',
};

function fieldsOf({ messagingProviders }: Team, platform: string): Field[] {
  const choices = messagingProviders.map(({ id, name }): [string, string] => [String(id), name]);
  return [
    { name: 'name', label: 'Name', maxLength: 255 },
    { name: 'platform', label: 'Platform', kind: 'hidden', required: true },
    {
      name: 'messaging_provider',
      label: 'Messaging Provider',
      kind: platform === 'whatsapp' ? 'select' : 'hidden',
      choices,
    },
    { name: 'enabled', label: 'Enabled', kind: 'checkbox' },
    { name: 'disabled_message', label: 'Disabled message', kind: 'textarea' },
    ...found(PLATFORMS.get(platform)).fields,
  ];
}

function obstacleTo(team: Team, { channels }: Chatbot, platform: string): string | undefined {
  const { label, isOffered } = found(PLATFORMS.get(platform));
  if (channels.some((channel) => channel.platform === platform))
    return `Channel for platform '${label}' already exists`;
  return isOffered(team) ? undefined : 'Platform already used or not available.';
}

/** The list on a chatbot's page. OCS crashes on a channel whose platform the team has since lost. */
export function channelButtons({ team }: Visit, { id: botId, channels }: Chatbot): Markup {
  if (channels.some(({ platform }) => platform === 'commcare_connect') && !team.flags.includes(CONNECT_FLAG))
    throw new Halt(errorPage(500, 'The team has lost the flag for a channel that this chatbot has.'));
  const buttons = channels.map(
    ({ id, name, platform }) =>
      html`<button hx-get="/channels/${team.slug}/chatbots/${botId}/channels/${id}/edit-dialog/" title="${name}">${PLATFORMS.get(platform)?.label}</button>`,
  );
  return html`<div id="dynamic-channels">${buttons}</div>`;
}

function dialog(visit: Visit, form: Form, before?: Content): Reply {
  return htmlReply(html`${before}<dialog open>${form.render(visit)}</dialog>`);
}

function save(visit: Visit, chatbot: Chatbot, platform: string, stored?: Channel): Reply {
  const { state, team } = visit;
  const { clean, unique } = found(PLATFORMS.get(platform));
  const form = Form.submitted(fieldsOf(team, platform), visit.form);
  const data = clean(form, stored);
  const others = [...state.teams.values()]
    .flatMap(({ chatbots }) => [...chatbots.values()])
    .filter((each) => each !== chatbot);
  if (unique && others.some(({ channels }) => channels.some((each) => each.data[unique] === data[unique])))
    form.errors.set(unique, 'This channel is already being used by another chatbot.');
  const obstacle = form.valid && !stored && obstacleTo(team, chatbot, platform);
  if (obstacle) form.errors.set(WHOLE_FORM, obstacle);
  if (!form.valid) return dialog(visit, form);

  const values = {
    name: form.text('name') || chatbot.name,
    enabled: form.checked('enabled'),
    disabledMessage: form.text('disabled_message'),
    providerId: Number(form.text('messaging_provider')) || undefined,
    data,
  };
  if (stored) Object.assign(stored, values);
  else chatbot.channels.push({ id: state.nextId('channel'), platform, ...values });
  if (!stored && platform === 'commcare_connect')
    return emptyReply(200, { 'hx-redirect': `${visit.root}/chatbots/${chatbot.id}/` });
  // Turn.io's webhook is for a person to set.
  const byHand = team.messagingProviders.find(({ id }) => id === values.providerId)?.type === 'turnio';
  const webhook = `http://${visit.request.headers.host}/channels/whatsapp/turn/${chatbot.uuid}/incoming_message`;
  const alert = byHand && html`<div role="alert">Use the following URL when setting up the webhook: ${webhook}</div>`;
  return dialog(visit, form, [channelButtons(visit, chatbot), alert]);
}

function channelOf(visit: Visit): Channel {
  return found(liveChatbot(visit).channels.find(({ id }) => id === Number(visit.params.id)));
}

/** As inspection shows them: with no id, no token, and nothing on whether they are on. */
export function inspectChannels(team: Team, { channels }: Chatbot): Params[] {
  return channels.map(({ platform, name, providerId, data: { bot_token: _, widget_token: __, ...shown } }) => ({
    platform,
    name,
    messaging_provider: team.messagingProviders.find(({ id }) => id === providerId) ?? null,
    ...shown,
  }));
}

export const channelViews: Views<'channel' | 'messaging'> = {
  'channel.form': (visit) => {
    const [chatbot, platform = ''] = [liveChatbot(visit), visit.params.platform];
    const obstacle = obstacleTo(visit.team, chatbot, platform);
    if (!obstacle)
      return dialog(
        visit,
        Form.showing(fieldsOf(visit.team, platform), { name: chatbot.name, platform, enabled: true }),
      );
    visit.flashes.push({ message: obstacle, tags: 'error' });
    return redirect(`${visit.root}/chatbots/${chatbot.id}/`);
  },

  'channel.create': (visit) => save(visit, liveChatbot(visit), visit.params.platform ?? ''),

  'channel.edit-form': (visit) => {
    const { name, platform, enabled, disabledMessage, providerId, data } = channelOf(visit);
    const domains = [data.allowed_domains ?? []].flat();
    const widget = {
      allow_all_domains: domains.includes('*'),
      allowed_domains: domains.filter((each) => each !== '*').join('\n'),
    };
    const common = { name, platform, enabled, disabled_message: disabledMessage, messaging_provider: providerId };
    return dialog(visit, Form.showing(fieldsOf(visit.team, platform), { ...common, ...data, ...widget }));
  },

  'channel.update': (visit) => {
    const channel = channelOf(visit);
    return save(visit, liveChatbot(visit), channel.platform, channel);
  },

  'channel.delete': (visit) => {
    const [chatbot, channel] = [liveChatbot(visit), channelOf(visit)];
    chatbot.channels = chatbot.channels.filter((each) => each !== channel);
    return htmlReply(channelButtons(visit, chatbot));
  },

  'messaging.table': (visit) =>
    pagedTable(visit, {
      headers: ['Name', 'Type', 'Actions'],
      rows: byName(visit.team.messagingProviders),
      attributes: ({ id }) => recordAttributes(id),
      cells: ({ name, type }) => [name, PROVIDER_LABELS[type] ?? type, ''],
    }),
};
