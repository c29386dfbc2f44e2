import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BUCKETS, CountsCursor, countsIn } from '../../functions/kernels/keys/keyed-counts.ts';
import { Counter, mergeCounts, rankCounts } from '../../functions/kernels/keys/keys.ts';

function countsOf(entries: [string, bigint][]) {
  const counter = new Counter(['sum']);
  for (const [key, value] of entries) counter.addExactColumns(key, BigInt64Array.of(value));
  return counter.drain();
}

function entriesIn(bytes: Buffer): [string, bigint][] {
  const entries: [string, bigint][] = [];
  for (const entry = new CountsCursor(bytes, 1); entry.next(); ) entries.push([entry.key, entry.exactValues()[0]]);
  return entries;
}

test('counts are ranked by value and then by key, however much of it they share', () => {
  const key = fc.tuple(fc.nat(16), fc.string({ unit: fc.constantFrom('\0', 'a', 'é'), maxLength: 3 }));
  const value = fc.oneof({ weight: 4, arbitrary: fc.bigInt(-1n, 1n) }, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n));
  const entry = fc.tuple(
    key.map(([length, rest]) => 'a'.repeat(length) + rest),
    value,
  );
  const entries = fc.uniqueArray(entry, { selector: ([name]) => name, minLength: 1, maxLength: 150, size: 'max' });
  const property = fc.property(entries, (given) => {
    const expected = given.toSorted(([a, x], [b, y]) => Number(y - x) || (a < b ? -1 : 1));
    expect(entriesIn(rankCounts(countsOf(given).bytes, 1, 1 << 20).subarray(4))).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 40, endOnFailure: true });
});

test('many keys are ranked, when a few have large counts and most tie', () => {
  const given = Array.from({ length: 30_000 }, (_, id): [string, bigint] => [
    `/${['shop', 'shop/items', 'blog'][id % 3]}/${(Math.imul(id, 0x9e3779b1) >>> 0).toString(36)}`,
    BigInt(Math.floor(2 ** 40 / (id + 1) ** 3)),
  ]);
  const expected = given.toSorted(([a, x], [b, y]) => Number(y - x) || (a < b ? -1 : 1));
  const ranked = entriesIn(rankCounts(countsOf(given).bytes, 1, 1 << 24).subarray(4));
  expect([ranked.length, ranked.findIndex((entry, rank) => `${entry}` !== `${expected[rank]}`)]).toEqual([30_000, -1]);
});

test.each([300, 40_000])('%s keys merge alike from whole shares and from ranges of buckets', (keys) => {
  const given = Array.from({ length: keys }, (_, id): [string, bigint] => [
    `key number ${id}`,
    (-3n) ** BigInt(id % 39),
  ]);
  const counts = countsOf(given);
  const ranges = [countsIn(counts, 100, BUCKETS), countsIn(counts, 0, 7), countsIn(counts, 7, 100)];
  const joined = mergeCounts(ranges, ['sum']);
  expect([[...joined.starts], joined.bytes.equals(counts.bytes)]).toEqual([[...counts.starts], true]);
  const doubled = mergeCounts([...ranges, counts], ['sum']);
  const sums = new Map(entriesIn(doubled.bytes));
  expect([sums.size, given.filter(([key, value]) => sums.get(key) !== 2n * value)]).toEqual([keys, []]);
  const keysIn = (all) =>
    entriesIn(countsIn(all, 7, 9).bytes)
      .map(([key]) => key)
      .sort();
  expect(keysIn(doubled)).toEqual(keysIn(counts));
});

test('a counter adds up as a Map does, across its batches and whatever the keys', () => {
  const odd = fc.constantFrom('', 'é', '🌱', '\ud83c', '\udf31', 'long'.repeat(9000));
  const key = fc.oneof({ weight: 200, arbitrary: fc.nat(3000).map(String) }, { weight: 1, arbitrary: odd });
  const entries = fc.array(fc.tuple(key, fc.integer()), { maxLength: 4000, size: 'max' });
  fc.assert(
    fc.property(entries, (given) => {
      const [counter, expected] = [new Counter(['sum']), new Map()];
      for (const [name, value] of given) {
        counter.add(name, value);
        expected.set(name.toWellFormed(), (expected.get(name.toWellFormed()) ?? 0n) + BigInt(value));
      }
      expect(new Map(entriesIn(counter.drain().bytes))).toEqual(expected);
    }),
    { numRuns: 10 },
  );
});
