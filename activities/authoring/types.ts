import type { LinkEdit, NodeEdit } from '../../src/blueprint/graph/single-edit.js';
import type { BotRef } from '../../src/blueprint/view.js';
import type { CheckedCall } from '../../src/requests/authoring/check.js';
import type { AuthoringInput, AuthoringTool } from '../../src/requests/authoring/schema.js';
import type { Admission, Ledger } from '../types.js';

// These types are stored in job histories. A later release may add optional fields, and nothing else.

export interface AuthoringAdmission extends Pick<Admission, 'pace' | 'searchAttributes'> {
  call: CheckedCall;
  /** Those that an action may call. */
  hosts: string[];
  /** With nothing in it yet. Its `key` and `job` go in the markers. */
  ledger: Ledger;
}

/** What the steps of one tool are given. */
export interface Asked<T extends AuthoringTool> extends Pick<Ledger, 'team' | 'key' | 'job'> {
  input: AuthoringInput<T>;
  hosts: string[];
}

/** The bot or standalone Pipeline that a call changes. */
export interface Target {
  lockId: string;
  url: string;
  /** The key of the spec that manages it. */
  managedBy?: string;
  bot?: BotRef;
}

export interface PlannedGraphEdit {
  pipelineId: number;
  /** Missing if the graph is already as asked. */
  edit?: NodeEdit | LinkEdit;
  /** Hashes of the errors that OCS found in the graph before. */
  faults: string[];
  revision: number;
  notes: string[];
}
