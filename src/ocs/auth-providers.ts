import type { Named } from './catalogue.js';
import type { Form } from './html.js';
import { changedShape } from './html.js';
import type { Team } from './team.js';

export interface AuthProvider extends Named {
  /** As OCS's table words it, such as `Bearer Auth`. */
  type: string;
}

const ROOT = '/service_providers/auth/';

export function authProviderPath(id: number): string {
  return `${ROOT}${id}/`;
}

/** Oldest first. */
export function authProviders(team: Team, notBefore: number = Date.now()): Promise<AuthProvider[]> {
  return team.shared('auth providers', notBefore, async () => {
    const rows = await team.table(`${ROOT}table/`, ['name', 'type']);
    return rows
      .map(({ id, cells }) => ({ id, name: cells.name ?? '', type: cells.type ?? '' }))
      .sort((a, b) => a.id - b.id);
  });
}

function authProviderForm(team: Team, type: string, fields: string[] = []): Promise<Form> {
  return team.formDefaults(`${type} auth provider`, `${ROOT}create/${type}/`, ['name', ...fields]);
}

/** OCS does not say which id the provider got. */
export async function createAuthProvider(team: Team, type: string, fields: Form): Promise<void> {
  const form = { ...(await authProviderForm(team, type, Object.keys(fields))), ...fields };
  await team.submit('the auth provider', `${ROOT}create/${type}/`, form, /\/team\/$/);
}

/** OCS deletes one that actions or Code Nodes use, and they then fail in silence. */
export function deleteAuthProvider(team: Team, id: number): Promise<void> {
  return team.delete('the auth provider', `${authProviderPath(id)}delete/`);
}

/** The names of the Custom Actions, collections and the like that hold its id. Code Nodes are not among them. */
export async function authProviderUsers(team: Team, id: number): Promise<string[]> {
  const page = await team.unlessGone(() => team.page(`${authProviderPath(id)}usages/content/`));
  if (!page) return [];
  const users = page.querySelectorAll('li').map((item) => (item.querySelector('a, span') ?? item).text.trim());
  if (users.length === 0 && !page.querySelector('.alert-info'))
    throw changedShape("list of a provider's uses", 'a list, or a note that there are none');
  return users;
}
