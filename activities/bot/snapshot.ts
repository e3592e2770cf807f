import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import type { Graph } from '../../src/blueprint/graph/graph.js';
import type { StoredTrigger, Trigger } from '../../src/blueprint/triggers.js';
import type { Identity } from '../../src/blueprint/view.js';
import type { StoredRow } from '../../src/hq/schedule.js';
import type { ChannelFields } from '../resources/channel/wanted.js';
import type { WantedMaterial } from '../resources/source-material/wanted.js';

/** What was there before the job wrote, which a failed job puts back. */
export interface Snapshot {
  bot?: {
    identity: Identity;
    main: Graph;
    expiry?: { id: number; name: string; graph: Graph };
    triggers: StoredTrigger[];
    published?: number;
    /** The number that the next version gets. */
    nextVersion: number;
  };
  /** What a rollback writes. It is packed with the rest, since most of it repeats that. */
  earlier?: {
    main: Graph;
    expiry?: Graph;
    triggers: Trigger[];
    backgrounds: WantedMaterial[];
    /** By name, a hash of each part of the version that it publishes. */
    parts: Record<string, string>;
  };
  schedule?: StoredRow[];
  /** The channels that the job edits, and the version whose marker lists the bot's channels. */
  channels?: ChannelBefore[];
  channelRecord?: { number: number; description: string };
}

/** A graph can be larger than a Temporal payload, but most of it repeats from one interview to the next. */
export function pack(snapshot: Snapshot): string {
  const params = { [constants.BROTLI_PARAM_QUALITY]: 5 };
  return brotliCompressSync(JSON.stringify(snapshot), { params }).toString('base64');
}

export function unpack(packed: string): Snapshot {
  return JSON.parse(brotliDecompressSync(Buffer.from(packed, 'base64')).toString());
}

/** A channel as it was before the job edited it. It holds no token. */
export interface ChannelBefore {
  id: number;
  name: string;
  enabled: boolean;
  fields: ChannelFields;
  /** Of the fields that the job writes, to tell a later edit by hand. */
  written: string;
}
