import type { JsonObject } from '../spec/types.js';
import type { Graph } from './graph/graph.js';
import { type Marker, markerFor, REHEARSAL, RELEASED } from './marker.js';
import type { StoredTrigger } from './triggers.js';

/** A chatbot's name and description. The description ends with our marker. */
export interface Identity {
  name: string;
  description: string;
}

/** What decides how a Custom Action behaves. */
export interface ActionContent {
  serverUrl: string;
  schema: JsonObject;
  authId: number | null;
  operations: string[];
}

export interface StoredAction extends ActionContent {
  id: number;
  name: string;
  description: string;
}

export interface LinkedAction {
  id: number;
  description: string;
  serverUrl: string;
  authId: number | null;
  authName?: string;
  operations: string[];
  paths: string[];
}

export interface LinkedModel {
  id: number;
  name: string;
  provider: string;
  deprecated: boolean;
}

/** A pipeline as OCS's inspection shows it. Its nodes have no positions or names, and name resources without ids. */
export interface PipelineView {
  id: number;
  name: string;
  graph: Graph;
  actions: LinkedAction[];
  models: LinkedModel[];
  /** In a snapshot, each `id` is a frozen copy's, and must never be written to. */
  materials: { node: string; id: number; text: string }[];
}

export interface TriggerView extends StoredTrigger {
  pipeline?: PipelineView;
}

/** The Working Version of a chatbot, or one of its snapshots. */
export interface BotView {
  name: string;
  description: string;
  version: number;
  versionDescription: string;
  /** All else that a publish releases. */
  settings: JsonObject;
  /** The chatbot's own, which are the same for all its versions. */
  channels: { platform: string; name: string }[];
  valid: boolean;
  pipeline: PipelineView;
  triggers: TriggerView[];
}

/** The main pipeline, and those that events start. */
export function pipelinesOf({ pipeline, triggers }: BotView): PipelineView[] {
  return [pipeline, ...triggers.flatMap((trigger) => trigger.pipeline ?? [])];
}

/** The actions that a version links, in any of its pipelines. */
export function actionsOf(view: BotView): LinkedAction[] {
  return pipelinesOf(view).flatMap(({ actions }) => actions);
}

export interface Version {
  number: number;
  published: boolean;
  description: string;
}

/** The versions that this key has published, since it last gave the chatbot back. */
export function versionsOfKey(versions: Version[], key: string): (Version & { marker: Marker })[] {
  const marked = versions.flatMap((version) => {
    const marker = markerFor(key, version.description);
    const isUnserved = marker?.role === REHEARSAL && !version.published;
    return marker && !isUnserved ? { ...version, marker } : [];
  });
  return marked.slice(marked.findLastIndex(({ marker }) => marker.role === RELEASED) + 1);
}

/** The three numbers by which OCS knows one chatbot. */
export interface BotRef {
  id: number;
  uuid: string;
  pipelineId: number;
}
