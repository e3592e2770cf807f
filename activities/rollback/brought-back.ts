import { isDeepStrictEqual } from 'node:util';
import { byId, type GraphNode, nameOf } from '../../src/blueprint/graph/graph.js';
import { nodeRecordOf } from '../../src/blueprint/graph/node-record.js';
import { markerFor } from '../../src/blueprint/marker.js';
import type { BotView } from '../../src/blueprint/view.js';
import { inspect } from '../../src/ocs/inspect.js';
import type { Team } from '../../src/ocs/team.js';
import { UNSHOWN_PARAMS } from '../bot/manual-edits.js';
import type { Existing, Plan } from '../bot/types.js';
import { storedText, wantedMaterials } from '../resources/source-material/wanted.js';

const MAX_NAMED = 5;

/**
 * A rollback leaves the spec as it was, so a sheet or a merge would undo it unnoticed. This is what a job must then ask.
 * It sends a request only while participants get a rollback's version.
 */
export async function askBeforeBringingBack(team: Team, existing: Existing | undefined, plan: Plan): Promise<string[]> {
  const { spec } = plan.design;
  const served = existing?.published;
  const { restores, replaces, by } = markerFor(spec.key, served?.versionDescription) ?? {};
  const bad = served && replaces && plan.todo.publish ? await inspect(team, existing.ref.uuid, replaces) : undefined;
  if (!served || !bad) return [];

  const [badNodes, servedNodes] = [byId(bad.pipeline.graph.nodes), byId(served.pipeline.graph.nodes)];
  const holds = (other: GraphNode | undefined, node: GraphNode): boolean => {
    const { keys = [], links } = nodeRecordOf(node, spec.key)?.written ?? {};
    const same = (name: string): boolean => isDeepStrictEqual(other?.params[name], node.params[name]);
    const isLinkedAlike = isDeepStrictEqual(nodeRecordOf(other, spec.key)?.written.links, links);
    return isLinkedAlike && keys.every((name) => UNSHOWN_PARAMS.includes(name) || same(name));
  };
  const textAt = ({ pipeline }: BotView, id: string): string =>
    storedText(pipeline.materials.find(({ node }) => node === id)?.text ?? '');
  const names = [
    ...plan.main.nodes
      .filter((node) => nodeRecordOf(node, spec.key))
      .filter((node) => holds(badNodes.get(node.id), node) && !holds(servedNodes.get(node.id), node))
      .map(nameOf),
    ...wantedMaterials(spec)
      .filter(({ node, text }) => textAt(bad, node) === text && textAt(served, node) !== text)
      .map(({ interview }) => `the background of ${interview}`),
  ];
  if (names.length === 0) return [];
  const listed = `${names.slice(0, MAX_NAMED).join(', ')}${names.length > MAX_NAMED ? ' and more' : ''}`;
  return [
    `The bot was rolled back from version ${replaces} to version ${restores}${by ? ` by ${by}` : ''}. ` +
      `This brings back what version ${replaces} had in ${listed}.`,
  ];
}
