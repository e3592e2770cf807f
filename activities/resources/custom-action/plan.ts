import type { References } from '../../../src/blueprint/design.js';
import type { Graph } from '../../../src/blueprint/graph/graph.js';
import { nodeRecordOf } from '../../../src/blueprint/graph/node-record.js';
import { markerFor } from '../../../src/blueprint/marker.js';
import { fieldsText, textDiff } from '../../../src/blueprint/text-diff.js';
import type { ActionContent, StoredAction } from '../../../src/blueprint/view.js';
import type { Change } from '../../../src/job.js';
import type { Spec } from '../../../src/spec/types.js';
import type { Drift } from '../../bot/drift.js';
import type { InheritedActions } from './inherited.js';
import { actionHash, markedRole, storedForm, type WantedAction, wantedActions } from './wanted.js';

export interface ActionPlan {
  /** By role, the actions that are already as the spec wants them. */
  ids: Record<string, number>;
  /** An edit would reach the live bot at once, so an action is only ever replaced. */
  create: WantedAction[];
  changes: Change[];
  drift: Drift[];
}

/** The actions that our records say we linked. */
export function linkedActionIds(graphs: (Graph | undefined)[], key: string): number[] {
  const links = graphs
    .flatMap((graph) => graph?.nodes ?? [])
    .flatMap((node) => nodeRecordOf(node, key)?.written.links ?? []);
  return [...new Set(links.map((link) => Number.parseInt(link, 10)))];
}

export function planActions(
  spec: Spec,
  references: References,
  stored: StoredAction[],
  linked: number[],
  theirs?: InheritedActions,
): ActionPlan {
  const marker = ({ description }: StoredAction): ReturnType<typeof markerFor> => markerFor(spec.key, description);
  const ours = stored.filter(marker).sort((a, b) => Number(linked.includes(b.id)) - Number(linked.includes(a.id)));
  const plan: ActionPlan = { ids: {}, create: [], changes: [], drift: [...(theirs?.drift ?? [])] };
  for (const wanted of wantedActions(spec, references)) {
    const candidates = ours.filter((action) => marker(action)?.role === markedRole(wanted.role));
    const inherited = theirs?.byRole.get(wanted.role);
    const match = inherited?.fits
      ? inherited.action
      : candidates.find((action) => actionHash(action) === actionHash(wanted));
    if (match) {
      plan.ids[wanted.role] = match.id;
      continue;
    }
    const old = candidates.find(({ id }) => linked.includes(id));
    const diff = textDiff(actionText(old ?? inherited?.action), actionText(wanted));
    plan.create.push(wanted);
    plan.changes.push({ action: old || inherited ? 'update' : 'create', resource: 'action', name: wanted.title, diff });
    if (old && marker(old)?.hash !== actionHash(old)) {
      plan.drift.push({ detail: `The Custom Action "${old.name}" was edited by hand.`, diff });
    }
  }
  const known = [...ours, ...(theirs?.recorded ?? [])].map(({ id }) => id);
  for (const id of linked.filter((each) => !known.includes(each))) {
    plan.drift.push({ detail: `Custom Action ${id} was deleted, or its marker removed, by hand.` });
  }
  return plan;
}

function actionText(action: ActionContent | undefined): string {
  return action ? fieldsText(storedForm(action)) : '';
}
