import type { Design } from '../../src/blueprint/design.js';
import type { Marker } from '../../src/blueprint/marker.js';
import { markerFor } from '../../src/blueprint/marker.js';
import type { BotView, Version } from '../../src/blueprint/view.js';
import type { Change, Resource } from '../../src/job.js';
import type { Named } from '../../src/ocs/catalogue.js';
import type { Team } from '../../src/ocs/team.js';
import type { JobOptions, Spec } from '../../src/spec/types.js';
import type { Difference, Existing, Plan } from '../bot/types.js';
import type { StepContext } from '../context.js';
import type { Ledger, Todo } from '../types.js';
import type { Point } from './point.js';

/** The bot that a kind is asked about. */
export interface Subject {
  context: StepContext;
  team: Team;
  spec: Spec;
  options: JobOptions;
  /** Team-wide listings read since then may be shared. */
  notBefore: number;
  existing?: Existing;
}

/** What `verify` finds. A warning does not fail it. */
export interface Verified {
  points?: Point[];
  warnings?: string[];
  notes?: string[];
}

/** An object of the team's that bears a marker. */
export interface Marked extends Named {
  marker: Marker;
}

/** What `destroy` would do to a kind. */
export interface Removal {
  changes?: Change[];
  notes?: string[];
  ledger?: Partial<Omit<Ledger, 'keep'>>;
  /** What stays, as a person's copy of the bot uses it. */
  keep?: Partial<Ledger['keep']>;
}

/** A live chatbot, as `inUse` needs it. */
export interface LiveBot {
  key: string;
  versions: Version[];
  working?: BotView;
}

/**
 * A kind of resource of which a bot has a list. The chatbot, its graph and its versions are not such kinds. Every
 * member is required, so that a new kind cannot forget one: where there is nothing to do, it says `nothing` or `none`.
 */
export interface Kind {
  /** `team`: shared, and made first. `version`: a change takes a publish. `live`: written after the publish. */
  stage: 'team' | 'version' | 'live';
  /** Reads, and says what differs. `design` is as the kinds before this one will leave it. */
  plan(subject: Subject & { pruned: string[] }, design: Design): Difference | Promise<Difference>;
  /** Loads a form that the job will post, so that a missing role shows before the first write. */
  checkAccess(team: Team, todo: Todo, botId: number): unknown;
  /** Compares one version with the design, and sends no request. */
  grade(version: BotView, design: Design): Point[];
  /** What `verify` checks besides. */
  verify(subject: Subject & { existing: Existing; published: BotView }, plan: Plan): Verified | Promise<Verified>;
  /** The team's objects of this kind that bear the key, whichever chatbot they were made for. */
  marked(team: Team, key: string): Marked[] | Promise<Marked[]>;
  /** `copies` are the versions of people's copies of the bot. */
  removal(subject: Subject, marked: Marked[], copies: BotView[]): Removal | Promise<Removal>;
  /** What a late clean-up must leave alone, besides `kept`. */
  inUse(bot: LiveBot, kept: Ledger['keep']): Partial<Ledger['keep']>;
}

export const nothing = (): Record<string, never> => ({});
export const none = (): never[] => [];

export function removed(resource: Resource, name: string): Change {
  return { action: 'remove', resource, name };
}

/** Those of the objects whose text has a marker with this key. */
export function withKey<T extends Named>(key: string, objects: T[], textOf: (object: T) => string): Marked[] {
  return objects.flatMap((object) => {
    const marker = markerFor(key, textOf(object));
    return marker ? { id: object.id, name: object.name, marker } : [];
  });
}
