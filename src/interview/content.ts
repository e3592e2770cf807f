import type { Interview, JsonObject, Spec } from '../spec/types.js';

/** A Pipeline Node without its name, marker, model ids and action links. */
export type NodeContent = { type: string; params: JsonObject };

export interface ExpiryNode {
  name: string;
  content: NodeContent;
  /** On the LLM node that is to be linked to the expiry action. */
  reports?: true;
}

/** What a release puts inside a bot's nodes. docs/questionnaires.md describes how they behave. */
export interface Content {
  /** It depends on no other interview. `material` is the id of its Source Material. */
  interview(spec: Spec, interview: Interview, material?: number): NodeContent;
  /** The node after every interview. */
  state(spec: Spec): NodeContent;
  /** The node for a participant whose route key names no interview. */
  fallback(spec: Spec): NodeContent;
  /** The expiry pipeline's nodes between Start and End, or none if the spec has no expiry. */
  expiry(spec: Spec, adopted: boolean): ExpiryNode[];
}
