// Changes to the real payloads. Each `None` but the first must fail to compile.
import type { Ledger, Survey } from '../../../activities/types.js';
import type { Stored } from './0.1.0.js';
import type { Breaks, BreaksIn, None } from './breaks.js';
import type { Today } from './today.js';

type With<T, Changes> = Omit<T, keyof Changes> & Changes;
type OfLedger<Now> = Breaks<Stored['unpublish']['input'], Now, 'ledger'>;
type OfSurvey<Now> = Breaks<Stored['survey']['result']['value'], Now, 'survey'>;
type Trigger = Ledger['triggers'][number];
type Static = Extract<Trigger['when'], { kind: 'static' }>;

export type AddedOptional = None<OfLedger<With<Ledger, { more?: 1; triggers: With<Trigger, { more?: 1 }>[] }>>>;
export type AddedRequired = None<OfSurvey<With<Survey, { todo: With<Survey['todo'], { more: boolean }> }>>>;
export type MadeRequired = None<OfLedger<With<Ledger, { blanks: number[] }>>>;
export type RenamedOptional = None<OfLedger<With<Omit<Ledger, 'anyJob'>, { everyJob?: boolean }>>>;
export type RemovedInList = None<OfLedger<With<Ledger, { triggers: Omit<Trigger, 'starts'>[] }>>>;
export type RemovedFromUnion = None<OfLedger<With<Ledger, { triggers: With<Trigger, { when: Static }>[] }>>>;
export type Retyped = None<OfLedger<With<Ledger, { job: number }>>>;
export type RemovedActivity = None<BreaksIn<Pick<Stored, 'readBack'>, Omit<Today, 'readBack'>>>;
