import type { Content } from '../interview/content.js';
import { CONTENT } from '../interview/nodes.js';
import { RELEASED } from '../interview/released/index.js';
import type { JsonObject, Spec } from '../spec/types.js';
import type { Author, Inherited } from './graph/node-record.js';

/** The ids of what a spec names, as one team has them. */
export interface References {
  model: { llm_provider_id: number; llm_provider_model_id: number };
  /** Auth providers and standalone pipelines, as pairs of name and id. */
  auth: [string, number][];
  pipelines: [string, number][];
}

/** For work that needs no ids. */
export const NO_REFERENCES: References = {
  model: { llm_provider_id: 0, llm_provider_model_id: 0 },
  auth: [],
  pipelines: [],
};

/** All that decides what a bot's graphs hold. */
export interface Design {
  spec: Spec;
  author: Author;
  references: References;
  /** The Custom Actions that exist as the spec wants them, by role. */
  actionIds: Record<string, number>;
  /** The signatures of the triggers that we manage. */
  events: string[];
  /** By the id of an interview's node, its Source Material. */
  materials?: Record<string, number>;
  /** The auth providers that this bot's jobs have made, as pairs of name and id. */
  providers?: [string, number][];
  /** Set once a spec with `hand_built` has been applied, or is being applied. */
  inherited?: Inherited;
  prune: boolean;
  /** Only `verify` sets this, to recognise an older bot. */
  content?: Content;
}

export function contentOf({ content, spec }: Pick<Design, 'content' | 'spec'>): Content {
  return content ?? RELEASED.find(({ release }) => release === spec.built_by)?.content ?? CONTENT;
}

const NEEDS_MODEL = new Set([
  'LLMResponse',
  'LLMResponseWithPrompt',
  'RouterNode',
  'ExtractStructuredData',
  'ExtractParticipantData',
]);

export function needsModel(type: string): boolean {
  return NEEDS_MODEL.has(type);
}

/** A null param counts as left out: OCS would give some back as empty lists, and they would never compare equal. */
export function withModel(type: string, params: JsonObject, { references }: Design): JsonObject {
  const given = Object.fromEntries(Object.entries(params).filter(([, value]) => value !== null));
  return needsModel(type) ? { ...references.model, ...given } : given;
}

/** Entries for `custom_actions`, or undefined while one of the actions has yet to be made. */
export function linksTo(uses: { role: string; operation: string }[], { actionIds }: Design): string[] | undefined {
  if (uses.some(({ role }) => actionIds[role] === undefined)) return undefined;
  return uses.map(({ role, operation }) => `${actionIds[role]}:${operation}`);
}

export function idOf(pairs: [string, number][], name: string | undefined): number | undefined {
  return pairs.find(([each]) => each === name)?.[1];
}

export function customRole(name: string): string {
  return `custom:${name}`;
}

/** Stands for the id of an object that has yet to be made. */
export const NEW_ID = 0;
