import type { Design } from '../../src/blueprint/design.js';
import type { Graph } from '../../src/blueprint/graph/graph.js';
import type { BotView } from '../../src/blueprint/view.js';
import { identityHash, wantedIdentity } from '../resources/chatbot/wanted.js';
import { KINDS } from '../resources/index.js';
import type { Point } from '../resources/point.js';
import { point } from '../resources/point.js';
import { gradeGraph } from '../resources/router/grade.js';

/** Compares a version, point by point, with the design. `main` is the main graph as the design wants it. */
export function grade(version: BotView, main: Graph, design: Design): Point[] {
  const { spec, author } = design;
  const renamed = identityHash(version) !== identityHash(wantedIdentity(spec, author, version));
  return [
    point('name and description', renamed && 'They differ from the spec.'),
    point('valid pipeline', !version.valid && 'OCS finds errors in it.'),
    ...gradeGraph(version.pipeline.graph, main, spec.key),
    ...KINDS.flatMap((kind) => kind.grade(version, design)),
  ];
}
