import { crc32 } from 'node:zlib';
import { needsLook, type PaymentStatus } from '../../src/interview/payment.js';
import { idFilter, plainId, spellingsOf } from '../../src/spec/text/search.js';
import { type PackedList, Packer } from './packed.js';
import type { InterviewResult } from './result.js';

/** What interviews are filtered by. Many have the same. */
export interface Group extends Pick<InterviewResult, 'cohort_id' | 'interview_id' | 'outcome'> {
  /** The payment's status, if that needs a person's look. */
  amiss: PaymentStatus | null;
}

/** A participant's id, and the name by which OCS knows them. */
type Names = [participant_id: string | null, identifier: string];

/** A bot's interviews, packed, with columns by which some are found without unpacking the rest. */
interface Table {
  rows: PackedList<InterviewResult>;
  names: PackedList<Names>;
  groups: Group[];
  /** Each interview's place in `groups`. */
  group: Uint32Array;
  /** These three hold hashes, so what they find must be checked. */
  participant: Uint32Array;
  identifier: Uint32Array;
  session: Uint32Array;
}

/** Gathers numbers, at four bytes each. */
class Column {
  #values = new Uint32Array(16);
  #length = 0;

  add(value: number): void {
    if (this.#length === this.#values.length) {
      const full = this.#values;
      this.#values = new Uint32Array(2 * full.length);
      this.#values.set(full);
    }
    this.#values[this.#length++] = value;
  }

  list(): Uint32Array {
    return this.#values.subarray(0, this.#length);
  }
}

/** Gathers an `InterviewList`. */
export class InterviewPacker {
  readonly #rows = new Packer<InterviewResult>();
  readonly #names = new Packer<Names>();
  /** The number of each `Group`, by its JSON. */
  readonly #groups = new Map<string, number>();
  readonly #group = new Column();
  readonly #participant = new Column();
  readonly #identifier = new Column();
  readonly #session = new Column();

  add(row: InterviewResult, identifier: string): void {
    const { participant_id, cohort_id, interview_id, outcome, payment, session_id } = row;
    const amiss = payment && needsLook(row) ? payment.status : null;
    const group = JSON.stringify({ cohort_id, interview_id, outcome, amiss } satisfies Group);
    const number = this.#groups.get(group) ?? this.#groups.size;
    this.#groups.set(group, number);
    this.#rows.add(row);
    this.#names.add([participant_id, identifier]);
    this.#group.add(number);
    this.#participant.add(crc32(plainId(participant_id ?? '')));
    this.#identifier.add(crc32(plainId(identifier)));
    this.#session.add(crc32(session_id));
  }

  list(): InterviewList {
    const table: Table = {
      rows: this.#rows.list(),
      names: this.#names.list(),
      groups: [...this.#groups.keys()].map((group) => JSON.parse(group)),
      group: this.#group.list(),
      participant: this.#participant.list(),
      identifier: this.#identifier.list(),
      session: this.#session.list(),
    };
    const all = table.group.map((_, place) => place);
    return new InterviewList(table, all);
  }
}

/** The interviews at some of a table's places, in the order in which they were added. */
export class InterviewList implements Iterable<InterviewResult> {
  readonly #table: Table;
  readonly #places: Uint32Array;

  constructor(table: Table, places: Uint32Array) {
    this.#table = table;
    this.#places = places;
  }

  get length(): number {
    return this.#places.length;
  }

  get isAscii(): boolean {
    return this.#table.rows.isAscii;
  }

  [Symbol.iterator](): Iterator<InterviewResult> {
    return this.#table.rows.at(this.#places);
  }

  slice(from: number, to: number): InterviewResult[] {
    return [...this.#table.rows.at(this.#places.subarray(from, to))];
  }

  where(isWanted: (group: Group) => boolean): InterviewList {
    const { groups, group } = this.#table;
    const wanted = groups.map(isWanted);
    return this.#only((place) => wanted[group[place] ?? 0] === true);
  }

  /** Theirs whose id it is, or else theirs whom OCS knows by that name. */
  ofParticipant(typed: string): InterviewList {
    const [isWanted, hashes] = [idFilter(typed), spellingsOf(typed).map((each) => crc32(each))];
    const named = (column: Uint32Array, part: 0 | 1): InterviewList => {
      const alike = this.#only((place) => hashes.includes(column[place] ?? 0));
      const matches = Array.from(this.#table.names.at(alike.#places), (names) => isWanted(names[part]));
      return alike.#only((_, index) => matches[index] === true);
    };
    const own = named(this.#table.participant, 0);
    return own.length > 0 ? own : named(this.#table.identifier, 1);
  }

  /** The one whose `session_id` this is. */
  withSession(id: string): InterviewResult | undefined {
    const [hash, { session }] = [crc32(id), this.#table];
    return [...this.#only((place) => session[place] === hash)].find(({ session_id }) => session_id === id);
  }

  /** The `participant_id` of each. */
  *participants(): Generator<string | null> {
    for (const names of this.#table.names.at(this.#places)) yield names[0];
  }

  #only(isWanted: (place: number, index: number) => boolean): InterviewList {
    const found = new Column();
    this.#places.forEach((place, index) => {
      if (isWanted(place, index)) found.add(place);
    });
    return new InterviewList(this.#table, found.list());
  }
}
