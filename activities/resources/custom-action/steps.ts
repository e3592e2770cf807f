import type { Author } from '../../../src/blueprint/graph/node-record.js';
import type { Leftover } from '../../../src/job.js';
import { actionPath, createAction, deleteAction, listActions } from '../../../src/ocs/actions.js';
import { catalogue } from '../../../src/ocs/catalogue.js';
import { inspect } from '../../../src/ocs/inspect.js';
import type { Team } from '../../../src/ocs/team.js';
import { BotwrightError } from '../../../src/problem.js';
import { actionsUsedBy } from '../../bot/find.js';
import type { StepContext } from '../../context.js';
import type { Ledger, Undone, Work } from '../../types.js';
import { orLeftover, shouldRemove } from '../leftovers.js';
import { inSpecTerms } from '../spec-terms.js';
import { actionDescription, actionName, type WantedAction, wantedActions } from './wanted.js';

export async function addCustomAction(
  context: StepContext,
  { work, role }: { work: Work; role: string },
): Promise<number> {
  const team = context.ocs.team(work.team);
  const { spec, references, author } = work.design;
  const wanted = wantedActions(spec, references).find((action) => action.role === role);
  if (!wanted) throw new BotwrightError('internal', `The spec has no action "${role}".`);

  const earlier = context.retry ? await findOffered(team, wanted, author) : undefined;
  if (earlier) return earlier;
  // OCS makes an action in two writes. One that stopped between them offers nothing, and is removed as a twin.
  const write = createAction(team, actionName(wanted, author), actionDescription(wanted, author), wanted);
  await inSpecTerms(write, (field) => specField(wanted, field));
  const id = await findOffered(team, wanted, author);
  if (id) return id;
  const detail = `OCS accepted the ${wanted.title} action, but does not offer its operations (${wanted.operations.join(', ')}).`;
  throw new BotwrightError('refused', detail, { mistakes: [{ pointer: wanted.pointer, detail }] });
}

export async function removeCustomActions(context: StepContext, ledger: Ledger): Promise<Undone> {
  const team = context.ocs.team(ledger.team);
  const unwanted = (await listActions(team)).filter(
    ({ id, description }) => shouldRemove(description, ledger) && !ledger.keep.actions.includes(id),
  );
  // OCS would delete an action that only a version's expiry pipeline links, and so break a live bot.
  const served =
    unwanted.length > 0 && ledger.bot && !ledger.discard
      ? actionsUsedBy(await inspect(team, ledger.bot.uuid, 'published'))
      : [];
  const leftovers: Leftover[] = [];
  for (const { id, name } of unwanted) {
    const action = { resource: 'action', name, url: team.link(actionPath(id)) } as const;
    if (served.includes(id)) leftovers.push({ ...action, reason: 'The Published Version still uses it.' });
    else leftovers.push(...(await orLeftover(action, () => deleteAction(team, id))));
  }
  return { leftovers };
}

/** The oldest of this job's actions for the role that offers every operation. */
async function findOffered(team: Team, wanted: WantedAction, author: Author): Promise<number | undefined> {
  const name = actionName(wanted, author);
  const offered = (await catalogue(team)).operations.filter(({ label }) => label.startsWith(name));
  const ids = [...new Set(offered.map(({ actionId }) => actionId))].sort((a, b) => a - b);
  return ids.find((id) =>
    wanted.operations.every((op) => offered.some(({ actionId, operation }) => actionId === id && operation === op)),
  );
}

function specField({ pointer, role }: WantedAction, field: string): string {
  const isReport = !role.startsWith('custom:');
  const fields: Record<string, string> = isReport
    ? { server_url: '/url', api_schema: '/fields', auth_provider: '/auth' }
    : { server_url: '/server_url', api_schema: '/schema', auth_provider: '/auth', name: '/name' };
  return pointer + (fields[field] ?? '');
}
