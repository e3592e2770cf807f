// The Custom Actions that people made, and that a spec with `hand_built` describes. They are used, and never written to.
import { customRole, type References } from '../../../src/blueprint/design.js';
import type { Inherited } from '../../../src/blueprint/graph/node-record.js';
import { ourRouter } from '../../../src/blueprint/graph/routing.js';
import { hashOf, parseMarker } from '../../../src/blueprint/marker.js';
import { fieldsText, textDiff } from '../../../src/blueprint/text-diff.js';
import { type ActionContent, actionsOf, type BotView, type StoredAction } from '../../../src/blueprint/view.js';
import { readAction } from '../../../src/ocs/actions.js';
import type { Team } from '../../../src/ocs/team.js';
import { BotwrightError } from '../../../src/problem.js';
import type { Drift } from '../../bot/drift.js';
import type { Subject } from '../kind.js';
import { storedForm, wantedActions } from './wanted.js';

export interface InheritedActions {
  /** For the router's record. */
  recorded: Inherited['actions'];
  /** By role, each that the spec names, and whether it is as the spec wants it. */
  byRole: Map<string, { action: StoredAction; fits: boolean }>;
  drift: Drift[];
}

/** Those that a version calls, in any of its pipelines. */
export async function readHandBuiltActions(team: Team, view: BotView, also: number[] = []): Promise<StoredAction[]> {
  const ids = actionsOf(view).flatMap(({ id, description }) => (parseMarker(description)?.bot ? [] : id));
  const read = await Promise.all([...new Set([...also, ...ids])].map((id) => readAction(team, id)));
  return read.filter((action) => action !== undefined);
}

export async function inheritedActions(
  { team, spec, existing }: Subject,
  references: References,
): Promise<InheritedActions> {
  const before = (existing && ourRouter(existing.main, spec.key)?.layout.inherited?.actions) ?? [];
  const plan: InheritedActions = { recorded: before, byRole: new Map(), drift: [] };
  if (!existing || (!spec.hand_built && before.length === 0)) return plan;
  const { working } = existing;
  const theirs = await readHandBuiltActions(
    team,
    working,
    before.map(({ id }) => id),
  );
  const recorded = new Map(before.map((each) => [each.name, each]));
  for (const wanted of wantedActions(spec, references)) {
    const { role, title: name, pointer } = wanted;
    const known = recorded.get(name);
    const action = theirs.find((each) => (known ? each.id === known.id : spec.hand_built && sameName(each, name)));
    if (!action || role !== customRole(name)) continue;
    const linked = spec.actions.find((each) => each.name === name)?.link ?? [];
    const isSame = formOf(action) === formOf(wanted);
    const fits = isSame && linked.every(({ operation }) => action.operations.includes(operation));
    const diff = textDiff(formOf(action), formOf(wanted));
    const caller = working.triggers.find(({ pipeline }) => pipeline?.actions.some(({ id }) => id === action.id));
    if (caller && !isSame) {
      const detail = `The Custom Action "${action.name}" differs from the spec. The hand-built Pipeline "${caller.starts}" calls it, and a spec cannot change that Pipeline.`;
      const remedy = 'Edit the action in OCS, and make the spec say the same.';
      throw new BotwrightError('conflict', detail, { mistakes: [{ pointer, detail, remedy, diff }] });
    }
    const hash = hashOf(formOf(action));
    const isInUse = working.pipeline.actions.some(({ id }) => id === action.id);
    if (known && known.hash !== hash && isInUse && !isSame)
      plan.drift.push({ detail: `The Custom Action "${action.name}" was edited by hand.`, diff });
    recorded.set(name, known && !isSame ? known : { name, id: action.id, hash });
    plan.byRole.set(role, { action, fits });
  }
  return { ...plan, recorded: [...recorded.values()] };
}

function sameName(action: StoredAction, name: string): boolean {
  return action.name.trim().normalize('NFC') === name;
}

/** People may allow only some of a document's operations, which is no difference until the spec links another. */
function formOf(action: ActionContent): string {
  return fieldsText(storedForm({ ...action, operations: [] }));
}
