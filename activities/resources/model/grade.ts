import type { Graph } from '../../../src/blueprint/graph/graph.js';
import { nameOf } from '../../../src/blueprint/graph/graph.js';
import type { BotView } from '../../../src/blueprint/view.js';
import { pipelinesOf } from '../../../src/blueprint/view.js';
import type { Mistake } from '../../../src/problem.js';
import { unknownReferences } from '../names.js';
import type { Point } from '../point.js';
import { point } from '../point.js';
import { deprecatedText } from './wanted.js';

/** `mistakes` are those that the spec's choice of a model has. */
export function gradeModel(published: BotView, mistakes: Mistake[]): Point {
  const deprecated = pipelinesOf(published).flatMap(({ models }) => models.filter((model) => model.deprecated));
  const faults = [
    ...deprecated.map(({ name }) => deprecatedText(name)),
    ...mistakes.flatMap(({ detail, remedy }) => [detail, remedy]),
  ];
  return point('model', ...new Set(faults));
}

/** A node that the spec's `model` does not reach can hold a deprecated one too, and it stops the whole graph. */
export function checkNoneDeprecated(main: Graph, working: BotView | undefined): void {
  const deprecated = working?.pipeline.models.filter((model) => model.deprecated) ?? [];
  const mistakes = main.nodes.flatMap((node) =>
    deprecated
      .filter(({ id }) => id === Number(node.params.llm_provider_model_id))
      .slice(0, 1)
      .map(({ name }) => ({ detail: deprecatedText(name), remedy: `Give the node "${nameOf(node)}" another model.` })),
  );
  if (mistakes.length > 0) throw unknownReferences(mistakes.slice(0, 50));
}
