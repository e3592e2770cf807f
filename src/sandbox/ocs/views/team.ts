import { html } from '../../web/markup.js';
import { emptyReply, found, htmlReply, redirect } from '../../web/messages.js';
import { type Field, Form } from '../forms.js';
import type { Provider } from '../state.js';
import { byName, pagedTable, recordAttributes } from '../tables.js';
import { page, type Views, type Visit } from '../visit.js';

const AUTH_TYPES = new Map([
  ['basic', { label: 'Basic', fields: ['username', 'password'] }],
  ['api_key', { label: 'API Key', fields: ['key', 'value'] }],
  ['bearer', { label: 'Bearer Auth', fields: ['token'] }],
  ['commcare', { label: 'CommCare', fields: ['username', 'api_key'] }],
  [
    'oauth_client_credentials',
    { label: 'OAuth (Client Credentials)', fields: ['client_id', 'client_secret', 'token_url'] },
  ],
]);

const FLAG_FIELDS: Field[] = [{ name: 'flag_events', label: 'Show events', kind: 'checkbox' }];

export function authTypeLabel({ type }: Provider): string {
  return AUTH_TYPES.get(type)?.label ?? type;
}

function authFields({ params }: Visit): Field[] {
  const { fields } = found(AUTH_TYPES.get(params.type ?? ''));
  return ['name', ...fields].map((name) => ({ name, label: name, required: true, maxLength: 255 }));
}

/** An OAuth provider adds none, as the sandbox fetches no token. */
function authHeaders(type: string, form: Form): Record<string, string> {
  const pair = (second: string): string => `${form.text('username')}:${form.text(second)}`;
  if (type === 'api_key') return { [form.text('key')]: form.text('value') };
  if (type === 'bearer') return { authorization: `Bearer ${form.text('token')}` };
  if (type === 'basic') return { authorization: `Basic ${Buffer.from(pair('password')).toString('base64')}` };
  return type === 'commcare' ? { authorization: `ApiKey ${pair('api_key')}` } : {};
}

export const teamViews: Views<'team' | 'flags' | 'auth'> = {
  'team.home': (visit) =>
    page(visit, 'Team', html`<h1>${visit.team.slug}</h1><a href="${visit.root}/actions/table/">Custom Actions</a>`),

  'flags.form': (visit) =>
    page(visit, 'Feature Flags', Form.showing(FLAG_FIELDS, { flag_events: visit.team.eventsFlag }).render(visit)),

  'flags.update': ({ team, form, root }) => {
    team.eventsFlag = Form.submitted(FLAG_FIELDS, form).checked('flag_events');
    return redirect(`${root}/team/flags/`);
  },

  'auth.table': (visit) =>
    pagedTable(visit, {
      headers: ['Name', 'Type', 'Actions'],
      rows: byName(visit.team.authProviders),
      attributes: ({ id }) => recordAttributes(id),
      cells: (provider) => [
        provider.name,
        authTypeLabel(provider),
        html`<button hx-delete="${visit.root}/service_providers/auth/${provider.id}/delete/"></button>`,
      ],
    }),

  'auth.form': (visit) => page(visit, 'Authentication Provider', Form.showing(authFields(visit)).render(visit)),

  'auth.create': (visit) => {
    const form = Form.submitted(authFields(visit), visit.form);
    if (!form.valid) return page(visit, 'Authentication Provider', form.render(visit));
    const id = visit.state.nextId('provider');
    const { type = '' } = visit.params;
    visit.team.authProviders.push({ id, name: form.text('name'), type, headers: authHeaders(type, form) });
    return redirect(`${visit.root}/team/`);
  },

  'auth.usages': ({ team, params, root }) => {
    const provider = found(team.authProviders.find(({ id }) => id === Number(params.id)));
    const users = [...team.actions.values()].filter(({ authProviderId }) => authProviderId === provider.id);
    if (users.length === 0) return htmlReply(html`<div class="alert-info">Nothing refers to it.</div>`);
    return htmlReply(
      html`<ul>${users.map(({ id, name }) => html`<li><a href="${root}/actions/${id}/">${name}</a></li>`)}</ul>`,
    );
  },

  'auth.delete': ({ team, params }) => {
    const provider = found(team.authProviders.find(({ id }) => id === Number(params.id)));
    team.authProviders = team.authProviders.filter((other) => other !== provider);
    for (const action of team.actions.values()) {
      if (action.authProviderId === provider.id) action.authProviderId = undefined;
    }
    return emptyReply();
  },
};
