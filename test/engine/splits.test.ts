import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fileWith } from '../support/files.ts';
import { echo } from '../support/jobs.ts';
import { FUZZ_RUNS, mutated } from '../support/mutate.ts';
import { analyse } from '../support/run.ts';

const run = (file, settings = {}) => analyse(file, { jobs: [echo], format: 'jsonl', ...settings });
const rowsOf = (result, name) =>
  result
    .read(`echo/${name}.jsonl`)
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

function inMembers(bytes, size) {
  const members = [];
  for (let at = 0; at < bytes.length; at += size) members.push(gzipSync(bytes.subarray(at, at + size)));
  return Buffer.concat(members);
}

const packings = {
  plain: (bytes) => bytes,
  'one gzip member': (bytes) => gzipSync(bytes),
  'gzip members that cut lines': inMembers,
  'gzip members with zeros between': (bytes, size) =>
    Buffer.concat([inMembers(bytes.subarray(0, 9), size), Buffer.alloc(7), inMembers(bytes.subarray(9), size)]),
  'UTF-16': (bytes) => Buffer.from(`\ufeff${bytes}`, 'utf16le'),
};

const texts = fc.array(fc.stringMatching(/^[ab é]{0,3}$|^[a-z]{40,90}$/), { minLength: 1, maxLength: 60, size: 'max' });
const tunings = fc.record({
  concurrency: fc.integer({ min: 1, max: 9 }),
  minTaskBytes: fc.constant(1),
  pieceBytes: fc.constantFrom(70, 500, 1 << 20),
  fanIn: fc.integer({ min: 2, max: 8 }),
  partitionBytes: fc.constantFrom(5000, 1 << 20),
});

describe.each(Object.keys(packings))('%s', (packing) => {
  test('every line is read once, in order, however the work is cut', () =>
    fc.assert(
      fc.asyncProperty(
        texts,
        fc.integer({ min: 20, max: 600 }),
        fc.integer({ min: 15, max: 300 }),
        tunings,
        async (rest, splitSize, member, tuning) => {
          const all = ['first', ...rest];
          const result = await run(fileWith(packings[packing](Buffer.from(`${all.join('\n')}\n`), member)), {
            splitSize,
            tuning,
          });
          expect(rowsOf(result, 'lines').map((row) => row.text)).toEqual(all);
          const counts = [...new Set(all)]
            .map((key) => ({ key, count: all.filter((line) => line === key).length }))
            .sort((a, b) => b.count - a.count || (a.key < b.key ? -1 : 1));
          expect(rowsOf(result, 'counts')).toEqual(counts);
          expect(result.jobs.echo).toEqual({
            lines: all.length,
            rows: all.length,
            distinct: counts.length,
            top: counts.slice(0, 20),
          });
          expect(result.input.badRecords).toBe(0);
        },
      ),
      { numRuns: 15 },
    ));
});

test.each(['plain', 'one gzip member'])('%s: lines that two reads share are whole, short or long', async (packing) => {
  const lengths = [300, 700_000, 9, 500_000, 70_000];
  const all = Array.from({ length: 4000 }, (_, id) => `${id} `.padEnd(id % 997 ? 900 : lengths[id / 997], 'ab'));
  const result = await run(fileWith(packings[packing](Buffer.from(`${all.join('\n')}\n`))));
  const read = rowsOf(result, 'lines').map((row) => row.text);
  expect([read.length, read.findIndex((text, id) => text !== all[id])]).toEqual([all.length, -1]);
});

test('damaged gzip gives the same lines and problems at any split size, and is never silent', () => {
  const text = Array.from({ length: 150 }, (_, index) => `line number ${index * 7919}\n`).join('');
  return fc.assert(
    fc.asyncProperty(
      mutated(inMembers(Buffer.from(text), 200), ['\x1f', '\0']),
      fc.integer({ min: 30, max: 700 }),
      async (bytes, splitSize) => {
        const file = fileWith(bytes);
        const [whole, split] = [await run(file), await run(file, { splitSize })];
        expect([split.jobs, split.input]).toEqual([whole.jobs, whole.input]);
        const read = rowsOf(whole, 'lines')
          .map((row) => row.text)
          .join('\n');
        // Only a cut or repeat exactly between members leaves no trace.
        if (!text.startsWith(read)) expect(whole.input.badRecords + whole.input.skippedCount).toBeGreaterThan(0);
      },
    ),
    { numRuns: FUZZ_RUNS * 2 },
  );
});

test.each(['utf8', 'utf16le'])('a piece may end among damaged members (%s)', async (encoding) => {
  const member = (text) => gzipSync(Buffer.from(text, encoding));
  const corrupt = member('lost\n').fill(7, 12, 16);
  const file = fileWith(
    Buffer.concat([member('one\ntwo\nthr'), corrupt, corrupt, member('four\nfive\n'), corrupt, member('six\n')]),
  );
  for (const splitSize of [20, 45, 70, 1000]) {
    for (const pieceBytes of [1, 4, 9, 11, 1000]) {
      // Running out of time makes the next mapper resume from each piece's end.
      const context = () => {
        let calls = 0;
        return { getRemainingTimeInMillis: () => (calls++ < 2 ? 1000 : 0) };
      };
      for (const hurry of [undefined, context]) {
        const result = await run(file, { splitSize, tuning: { pieceBytes }, context: hurry });
        expect([
          rowsOf(result, 'lines')
            .map((row) => row.text)
            .join(),
          result.input.badRecords,
        ]).toEqual(['one,two,four,five,six', 3]);
      }
    }
  }
});
