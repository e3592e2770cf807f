import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Packer } from '../../activities/sessions/packed.js';

test('a packed list gives what an array of its rows would', () => {
  const sizes = fc.oneof(fc.constantFrom(0, 1, 500, 501, 1000), fc.nat(1600));
  const property = fc.property(sizes, fc.string({ unit: 'binary' }), fc.nat(600), (size, text, from) => {
    const rows = Array.from({ length: size }, (_, n) => ({ n, text: n === size - 1 ? text : '' }));
    const packer = new Packer<object, number>();
    for (const row of rows) packer.add(row, row.n);
    const list = packer.list();
    const [some, same] = [
      list.where((n) => n % 2 === 0).where((n) => n % 3 > 0),
      rows.filter(({ n }) => n % 6 === 2 || n % 6 === 4),
    ];
    expect([[...list], list.slice(from, from + 450)]).toEqual([rows, rows.slice(from, from + 450)]);
    expect([some.length, some.slice(from, from + 450)]).toEqual([same.length, same.slice(from, from + 450)]);
    expect(list.isAscii).toBe(size === 0 || !/\P{ASCII}/u.test(text));
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
