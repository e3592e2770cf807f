import { markerFor, withMarker } from '../../src/blueprint/marker.js';
import { actionForm, actionPath, createAction, listActions, readAction } from '../../src/ocs/actions.js';
import { authProviders } from '../../src/ocs/auth-providers.js';
import { catalogue, checkKeyTeam } from '../../src/ocs/catalogue.js';
import type { Team } from '../../src/ocs/team.js';
import { BotwrightError } from '../../src/problem.js';
import { documentOf } from '../../src/requests/authoring/check.js';
import { Findings, invalidInput, type Path, pointerTo, quote, suggest } from '../../src/spec/findings.js';
import { checkUrl } from '../../src/spec/hosts.js';
import { cleanOperationId, listOperations, operationsOf } from '../../src/spec/openapi.js';
import { lintTool } from '../../src/spec/rules/openapi/lint.js';
import { staysOnHost } from '../../src/spec/url.js';
import type { StepContext } from '../context.js';
import { inSpecTerms } from '../resources/spec-terms.js';
import { unknownReference } from './admission.js';
import type { Asked } from './types.js';

type NewAction = Asked<'ocs_add_custom_action'>;

/** Finds the auth provider, and loads the form, so that a missing role shows before the write. */
export async function planNewAction(
  { ocs }: StepContext,
  { team: slug, input }: NewAction,
): Promise<{ authId: number | null; notes: string[] }> {
  const team = ocs.team(slug);
  await checkKeyTeam(team);
  await actionForm(team);
  const { origin, pathname, search } = new URL(input.server_url);
  const dropsPath = pathname !== '/' || search !== '';
  const notes = dropsPath ? [`OCS drops the path and query of server_url, and calls each path at ${origin}.`] : [];
  if (input.auth === undefined) return { authId: null, notes };

  const providers = await authProviders(team);
  const [found, second] = providers.filter(({ name }) => name === input.auth);
  if (found && !second) return { authId: found.id, notes };
  const names = providers.map(({ name }) => name);
  const detail = `The team has ${found ? 'more than one' : 'no'} auth provider named ${quote(input.auth)}.`;
  throw unknownReference('/auth', detail, found ? 'Rename one in OCS.' : suggest(input.auth, names));
}

export async function saveNewAction(
  { ocs, retry }: StepContext,
  { team: slug, key, job, input, authId }: NewAction & { authId: number | null },
): Promise<{ id: number; url: string }> {
  const team = ocs.team(slug);
  const schema = documentOf(input.api_schema) ?? {};
  const operations = operationsOf(schema);
  // OCS makes an action in two writes. One that stopped between them offers nothing, and is removed as a twin.
  const find = async (): Promise<number | undefined> => {
    const [listed, offered] = await Promise.all([listActions(team), catalogue(team)]);
    return listed.find(
      ({ id, description }) =>
        markerFor(key, description)?.job === job && offered.operations.some(({ actionId }) => actionId === id),
    )?.id;
  };
  let id = retry ? await find() : undefined;
  if (id === undefined) {
    const description = withMarker(input.description ?? '', { key, job });
    const content = { serverUrl: input.server_url, schema, authId, operations };
    const more = { prompt: input.prompt, healthcheckPath: input.healthcheck_path };
    await inSpecTerms(createAction(team, input.name, description, content, more), (field) =>
      field === 'auth_provider' ? '/auth' : field ? `/${field}` : undefined,
    );
    id = await find();
  }
  if (id === undefined)
    throw new BotwrightError('refused', `OCS accepted the action, but offers none of ${operations.join(', ')}.`);
  return { id, url: team.link(actionPath(id)) };
}

/** An entry for `custom_actions`. OCS takes any operation's name, and leaves the model without the tool in silence. */
export async function linkFor(
  team: Team,
  { id, operation, hosts }: { id: number; operation: string; hosts: string[] },
  paths: { id: Path; operation: Path },
): Promise<string> {
  const action = await readAction(team, id);
  const remedy = 'Use the action_id that ocs_add_custom_action gave.';
  if (!action) throw unknownReference(pointerTo(paths.id), `The team has no Custom Action ${id}.`, remedy);
  const name = cleanOperationId(operation);
  const found = listOperations(action.schema).find((each) => each.id === name && action.operations.includes(name));
  if (!found) {
    const detail = `Custom Action ${id} offers no operation ${quote(operation)}.`;
    throw unknownReference(pointerTo(paths.operation), detail, suggest(name, action.operations));
  }
  const findings = new Findings();
  checkUrl(action.serverUrl, paths.id, hosts, findings);
  if (!staysOnHost(found.path) && !hosts.includes('*'))
    findings.refuse(paths.operation, `The path ${quote(found.path)} could lead to another host.`, 'Mend the action.');
  lintTool(action.schema, found, paths.operation, findings);
  if (findings.mistakes.length > 0) throw invalidInput('The link', findings.mistakes);
  return `${id}:${name}`;
}
