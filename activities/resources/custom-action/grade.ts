import type { Design } from '../../../src/blueprint/design.js';
import { customRole } from '../../../src/blueprint/design.js';
import { markerFor } from '../../../src/blueprint/marker.js';
import type { BotView } from '../../../src/blueprint/view.js';
import { actionsOf } from '../../../src/blueprint/view.js';
import type { Point } from '../point.js';
import { point } from '../point.js';
import type { WantedAction } from './wanted.js';
import { markedRole } from './wanted.js';

export function gradeAction(version: BotView, action: WantedAction, { spec, actionIds }: Design): Point[] {
  // A version shows only the actions that a node links.
  const custom = spec.actions.find(({ name }) => customRole(name) === action.role);
  if (custom?.link.every(({ nodes }) => nodes.length === 0)) return [];
  const linked = actionsOf(version).filter(
    ({ id, description }) =>
      id === actionIds[action.role] || markerFor(spec.key, description)?.role === markedRole(action.role),
  );
  const wrong = linked.find(({ serverUrl }) => serverUrl.replace(/\/$/, '') !== action.serverUrl.replace(/\/$/, ''));
  return [
    point(
      `${action.title} action`,
      linked.length === 0 && 'No node links it.',
      wrong && `It calls ${wrong.serverUrl}, not ${action.serverUrl}.`,
      linked.some(({ authId }) => authId !== action.authId) && 'It has another auth provider.',
      linked.some(({ id }) => id !== actionIds[action.role]) &&
        !wrong &&
        'Its URL, fields or auth differ from the spec.',
    ),
  ];
}
