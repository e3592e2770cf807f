import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type InterviewList, InterviewPacker } from '../../activities/sessions/interview-list.js';
import type { InterviewResult } from '../../activities/sessions/result.js';

function rowOf(n: number, more: Partial<InterviewResult> = {}): InterviewResult {
  const ids = { participant_id: `p${n % 300}`, cohort_id: `c${n % 2}`, interview_id: n % 3 ? 'a' : null };
  return { ...ids, outcome: 'completed', session_id: `s${n}`, payment: null, ...more } as InterviewResult;
}

function listOf(rows: InterviewResult[], identifiers: string[] = []): InterviewList {
  const packer = new InterviewPacker();
  for (const [index, row] of rows.entries()) packer.add(row, identifiers[index] ?? '');
  return packer.list();
}

test('a list of interviews gives what an array of its rows would', () => {
  const sizes = fc.oneof(fc.constantFrom(0, 1, 500, 501, 1000), fc.nat(1600));
  const property = fc.property(sizes, fc.string({ unit: 'binary' }), fc.nat(600), (size, text, from) => {
    const rows = Array.from({ length: size }, (_, n) => rowOf(n, { detail: n === size - 1 ? text : '' }));
    const list = listOf(rows);
    const some = list.where(({ cohort_id }) => cohort_id === 'c0').where(({ interview_id }) => interview_id !== null);
    const same = rows.filter((_, n) => n % 6 === 2 || n % 6 === 4);
    expect([[...list], list.slice(from, from + 450)]).toEqual([rows, rows.slice(from, from + 450)]);
    expect([some.length, some.slice(from, from + 450)]).toEqual([same.length, same.slice(from, from + 450)]);
    expect([...some.participants()]).toEqual(same.map(({ participant_id }) => participant_id));
    expect([...list.ofParticipant(` P${from % 300}`)]).toEqual(rows.filter((_, n) => n % 300 === from % 300));
    expect(list.withSession(`s${from}`)).toEqual(rows[from]);
    expect(list.isAscii).toBe(size === 0 || !/\P{ASCII}/u.test(text));
  });
  fc.assert(property, { seed: 1, numRuns: 12 });
});

test("a search gives nobody else's interview, even if their ids have the same hash", () => {
  const [ours, theirs] = ['P710F49B5', 'PDAF2C546'];
  expect(crc32(ours)).toBe(crc32(theirs));
  const rows = [theirs, ours, null].map((id, n) => rowOf(n, { participant_id: id, session_id: id ?? '' }));
  const list = listOf(rows, ['+234 803 555 0101', theirs, ours]);
  expect([[...list.ofParticipant(ours)], list.withSession(ours)]).toEqual([[rows[1]], rows[1]]);
  expect([...list.ofParticipant('2348035550101')]).toEqual([rows[0]]);
  expect([...listOf(rows.slice(2), [ours]).ofParticipant(theirs)]).toEqual([]);
});
