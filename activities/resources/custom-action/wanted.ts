import { customRole, idOf, type References } from '../../../src/blueprint/design.js';
import { type Author, omit } from '../../../src/blueprint/graph/node-record.js';
import { formatMarker, hashOf } from '../../../src/blueprint/marker.js';
import { reportAction } from '../../../src/blueprint/report-action.js';
import type { ActionContent } from '../../../src/blueprint/view.js';
import type { ReportKind } from '../../../src/interview/report.js';
import { operationsOf } from '../../../src/spec/openapi.js';
import type { JsonObject, Spec } from '../../../src/spec/types.js';

export interface WantedAction extends ActionContent {
  /** `completion`, `expiry`, or `custom:` and the name in the spec. */
  role: string;
  title: string;
  /** Where the spec describes it. */
  pointer: string;
}

const REPORTS: ReportKind[] = ['completion', 'expiry'];

export function wantedActions(spec: Spec, { auth }: Pick<References, 'auth'>): WantedAction[] {
  const reports = REPORTS.flatMap((kind) => {
    const action = reportAction(spec, kind);
    if (!action) return [];
    const { serverUrl, schema, operation } = action;
    const authId = idOf(auth, spec[kind]?.auth) ?? null;
    return { role: kind, title: kind, pointer: `/${kind}`, serverUrl, schema, authId, operations: [operation] };
  });
  const custom = spec.actions.map((action, index) => ({
    role: customRole(action.name),
    title: action.name,
    pointer: `/actions/${index}`,
    serverUrl: action.server_url,
    schema: action.schema,
    authId: idOf(auth, action.auth) ?? null,
    operations: operationsOf(action.schema),
  }));
  return [...reports, ...custom];
}

/** As OCS stores it: without `servers`, and whatever the order of operations. */
export function storedForm({ serverUrl, schema, authId, operations }: ActionContent): JsonObject {
  return {
    server_url: serverUrl.replace(/\/$/, ''),
    auth_provider: authId,
    operations: [...operations].sort(),
    schema: omit(schema, ['servers']),
  };
}

export function actionHash(content: ActionContent): string {
  return hashOf(storedForm(content));
}

/** OCS's only cheap listing of actions shows names alone, so the name is unique to the job and the role. */
export function actionName({ role, title }: WantedAction, { key, job }: Author): string {
  return `${key} ${[...title].slice(0, 150).join('')} #${hashOf([job, role]).slice(0, 8)}`;
}

export function mayBeOurAction(name: string, key: string): boolean {
  return name.startsWith(`${key} `) && / #[0-9a-f]{8}(: |$)/.test(name);
}

export function actionDescription(action: WantedAction, author: Author): string {
  // A long name would not fit a description's 1,000 characters once it is escaped.
  const marker = formatMarker({ ...author, role: markedRole(action.role), hash: actionHash(action) });
  return `Managed by Botwright: change the spec, not this action.\n\n${marker}`;
}

export function markedRole(role: string): string {
  return role.length <= 40 ? role : `custom:${hashOf(role)}`;
}
