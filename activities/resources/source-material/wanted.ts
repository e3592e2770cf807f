import type { Graph } from '../../../src/blueprint/graph/graph.js';
import type { Author } from '../../../src/blueprint/graph/node-record.js';
import { nodeRecordOf } from '../../../src/blueprint/graph/node-record.js';
import { interviewId } from '../../../src/blueprint/graph/routing.js';
import { formatMarker, hashOf } from '../../../src/blueprint/marker.js';
import type { BotView } from '../../../src/blueprint/view.js';
import type { Spec } from '../../../src/spec/types.js';

export interface WantedMaterial {
  /** The id of the interview's node. */
  node: string;
  interview: string;
  /** Where the spec describes it. */
  pointer: string;
  text: string;
}

/** What Python trims, and JavaScript does not. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the ones that are meant
const ENDS = /^[\s\x1c-\x1f\x85]+|[\s\x1c-\x1f\x85]+$/g;

export function wantedMaterials({ interviews }: Spec): WantedMaterial[] {
  return interviews.flatMap(({ id, background }, index) =>
    background === undefined
      ? []
      : {
          node: interviewId(id),
          interview: id,
          pointer: `/interviews/${index}/background`,
          text: storedText(background),
        },
  );
}

/** Without what Django trims, or a browser does to line ends when the form is saved unchanged. */
export function storedText(text: string): string {
  return text.replaceAll('\r\n', '\n').replace(ENDS, '');
}

export function materialRole({ node }: WantedMaterial): string {
  return `background:${hashOf(node)}`;
}

export function materialForm(
  wanted: WantedMaterial,
  author: Author,
): { topic: string; description: string; material: string } {
  const marker = formatMarker({ ...author, role: materialRole(wanted), hash: hashOf(wanted.text) });
  return {
    topic: [...`${wanted.interview} (${author.key})`].slice(0, 50).join(''),
    description: `Managed by Botwright: change the spec, not this text. ${marker}`,
    material: wanted.text,
  };
}

/** By the id of each of our interviews' nodes, the Source Material that we gave it. It is 0 once that has gone. */
export function linkedMaterials(graph: Graph | undefined, key: string): Map<string, number> {
  const links = (graph?.nodes ?? []).flatMap((node): [string, number][] => {
    const { marker, written } = nodeRecordOf(node, key) ?? {};
    const isOurs = marker?.role === 'interview' && written?.keys.includes('source_material_id');
    return isOurs ? [[node.id, Number(node.params.source_material_id)]] : [];
  });
  return new Map(links);
}

/** The Source Material that these versions link. Only a Working Version's has an id from the table. */
export function materialsUsedBy(views: (BotView | undefined)[]): number[] {
  return views.flatMap((view) => view?.pipeline.materials ?? []).map(({ id }) => id);
}
