import { refusedDelete } from '../../web/idioms.js';
import { html } from '../../web/markup.js';
import { emptyReply, found, type Reply, redirect } from '../../web/messages.js';
import { type Field, Form } from '../forms.js';
import { readApiSchema } from '../openapi.js';
import { deleteAction } from '../references.js';
import type { Action, Team } from '../state.js';
import { byName, NO_VALUE, pagedTable, recordAttributes } from '../tables.js';
import { page, type Views, type Visit } from '../visit.js';
import { authTypeLabel } from './team.js';

function fields(team: Team, stored?: Action): Field[] {
  const providers = team.authProviders.map((each): [string, string] => [
    String(each.id),
    `${authTypeLabel(each)}: ${each.name}`,
  ]);
  const common: Field[] = [
    { name: 'name', label: 'Name', required: true, maxLength: 255 },
    { name: 'description', label: 'Description', kind: 'textarea', maxLength: 1000 },
    { name: 'auth_provider', label: 'Auth', kind: 'select', choices: providers },
    { name: 'prompt', label: 'Additional Prompt', kind: 'textarea', maxLength: 1000 },
    { name: 'server_url', label: 'Base URL', kind: 'url', required: true, maxLength: 200 },
    { name: 'healthcheck_path', label: 'Health Check Path' },
    { name: 'api_schema', label: 'API Schema', kind: 'textarea', required: true },
  ];
  if (!stored) return common;
  // The choices are those of the stored schema, so a new operation cannot be allowed in the edit that adds it.
  const choices = stored.operations.map(({ id, method, path }): [string, string] => [
    id,
    `${method.toUpperCase()} ${path}`,
  ]);
  return [...common, { name: 'allowed_operations', label: 'Allowed operations', kind: 'checkboxes', choices }];
}

/** OCS looks the host up in DNS. The sandbox does not: here only `.invalid`, which never resolves, is refused. */
function urlError(text: string): string | undefined {
  if (!/^https?:\/\/\S+$/i.test(text) || !URL.canParse(text)) return 'Enter a valid URL.';
  return /\.invalid\.?$/.test(new URL(text).hostname) ? 'The server URL is invalid: Unable to validate URL' : undefined;
}

function save(visit: Visit, stored?: Action): Reply {
  const form = Form.submitted(fields(visit.team, stored), visit.form);
  const api = readApiSchema(form.text('api_schema'));
  const refuse = (field: string, error: string | false | undefined): void => {
    if (error && !form.errors.has(field)) form.errors.set(field, error);
  };
  refuse('server_url', urlError(form.text('server_url')));
  refuse('api_schema', typeof api === 'string' && api);
  const offered = typeof api === 'string' ? [] : api.operations.map(({ id }) => id);
  const allowedOperations = stored ? form.list('allowed_operations') : offered;
  const gone = allowedOperations.filter((id) => !offered.includes(id));
  refuse('allowed_operations', form.valid && gone.length > 0 && `Invalid operations selected: ${gone.join(', ')}`);
  if (!form.valid || typeof api === 'string') return page(visit, 'Custom Action', form.render(visit));

  const id = stored?.id ?? visit.state.nextId('action');
  visit.team.actions.set(id, {
    id,
    name: form.text('name'),
    description: form.text('description'),
    prompt: form.text('prompt'),
    serverUrl: form.text('server_url'),
    healthcheckPath: form.text('healthcheck_path') || (api.healthPath ?? ''),
    authProviderId: Number(form.text('auth_provider')) || undefined,
    schema: api.schema,
    operations: api.operations,
    allowedOperations,
  });
  return redirect(`${visit.root}/team/`);
}

function actionOf({ team, params }: Visit): Action {
  return found(team.actions.get(Number(params.id)));
}

export const actionViews: Views<'action'> = {
  'action.table': (visit) => {
    const url = ({ id }: Action): string => `${visit.root}/actions/${id}/`;
    return pagedTable(visit, {
      headers: ['Name', 'Description', 'Server url', 'Status', 'Actions'],
      rows: byName(visit.team.actions.values(), visit.query.get('sort')),
      attributes: (action) => recordAttributes(action.id, url(action)),
      cells: (action) => [
        html`<a href="${url(action)}">${action.name}</a>`,
        action.description || NO_VALUE,
        html`<a href="${action.serverUrl}">${action.serverUrl}</a>`,
        html`<div id="health-status-${action.id}">${action.healthcheckPath ? 'Unknown' : '-'}</div>`,
        html`<a href="${url(action)}"></a><button hx-delete="${url(action)}delete/"></button>`,
      ],
      emptyText: 'No actions found.',
    });
  },

  'action.form': (visit) =>
    page(visit, 'Custom Action', Form.showing(fields(visit.team), { api_schema: '{}' }).render(visit)),

  'action.create': (visit) => save(visit),

  'action.edit-form': (visit) => {
    const action = actionOf(visit);
    const form = Form.showing(fields(visit.team, action), {
      name: action.name,
      description: action.description,
      auth_provider: action.authProviderId,
      prompt: action.prompt,
      server_url: action.serverUrl,
      healthcheck_path: action.healthcheckPath,
      api_schema: JSON.stringify(action.schema, null, 2),
      allowed_operations: action.allowedOperations,
    });
    return page(visit, 'Custom Action', form.render(visit));
  },

  'action.update': (visit) => save(visit, actionOf(visit)),

  'action.delete': (visit) => {
    const blockers = deleteAction(visit.team, actionOf(visit));
    if (blockers) return refusedDelete('custom action', blockers);
    visit.flashes.push({ message: 'Custom Action Deleted', tags: 'success' });
    return emptyReply();
  },
};
