import type { ActionContent, StoredAction } from '../blueprint/view.js';
import { changedShape, type Form, formWith, single, valuesOf } from './html.js';
import { jsonObject } from './inspect.js';
import type { Team } from './team.js';

export interface ListedAction {
  id: number;
  name: string;
  description: string;
}

const FIELDS = ['name', 'description', 'server_url', 'auth_provider', 'api_schema'];

export function actionPath(id: number): string {
  return `/actions/${id}/`;
}

export function listActions(team: Team): Promise<ListedAction[]> {
  return team.shared('actions', Date.now(), async () => {
    const rows = await team.table('/actions/table/', ['name', 'description']);
    return rows
      .map(({ id, cells }) => ({ id, name: cells.name ?? '', description: cells.description ?? '' }))
      .sort((a, b) => a.id - b.id);
  });
}

/** Only the edit form shows the whole of an action. */
export async function readAction(team: Team, id: number): Promise<StoredAction | undefined> {
  const page = await team.unlessGone(() => team.page(actionPath(id)));
  if (!page) return undefined;
  const form = valuesOf(formWith(page, FIELDS, "Custom Action's form"));
  return {
    id,
    name: single(form, 'name'),
    description: single(form, 'description'),
    serverUrl: single(form, 'server_url'),
    authId: Number(single(form, 'auth_provider')) || null,
    schema: parseSchema(single(form, 'api_schema')),
    operations: [form.allowed_operations ?? []].flat(),
  };
}

export function actionForm(team: Team): Promise<Form> {
  return team.formDefaults('action', '/actions/new/', FIELDS);
}

/** OCS does not say which id the action got. */
export async function createAction(
  team: Team,
  name: string,
  description: string,
  content: ActionContent,
  { prompt, healthcheckPath }: { prompt?: string; healthcheckPath?: string } = {},
): Promise<void> {
  const form = {
    ...(await actionForm(team)),
    name,
    description,
    server_url: content.serverUrl,
    api_schema: JSON.stringify(content.schema),
    auth_provider: String(content.authId ?? ''),
    ...(prompt && { prompt }),
    ...(healthcheckPath && { healthcheck_path: healthcheckPath }),
  };
  await team.submit('the Custom Action', '/actions/new/', form, /\/team\/$/);
}

export function deleteAction(team: Team, id: number): Promise<void> {
  return team.delete('the Custom Action', `${actionPath(id)}delete/`);
}

function parseSchema(text: string): StoredAction['schema'] {
  try {
    return jsonObject.parse(JSON.parse(text));
  } catch {
    throw changedShape("Custom Action's form", 'its schema as JSON');
  }
}
