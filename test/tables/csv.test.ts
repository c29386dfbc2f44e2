import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ByteWindow } from '../../functions/compression/byte-window.ts';
import { identify, openAt } from '../../functions/formats/identify.ts';
import { FORMATS } from '../../functions/formats/index.ts';
import { FUZZ_RUNS, mutated } from '../support/mutate.ts';
import { linesOf, read, readEveryWay } from './support.ts';

const CLEAN = 'id,title,text\n70,Mill,"It grinds ""rye"", slowly.\nBy the café."\n71,Weir,It holds water.\n';
const DOCUMENTS = [
  ['Mill', 'It grinds "rye", slowly.\nBy the café.'],
  ['Weir', 'It holds water.'],
];
const separatedBy = (separator: string) => CLEAN.replace(/,(?! )/g, separator);

describe('a table gives the same documents', () => {
  test.each([
    ['as it is', CLEAN],
    ['with semicolons', separatedBy(';')],
    ['with tabs', separatedBy('\t')],
    ['with bars', separatedBy('|')],
    ['with spaces after commas', separatedBy(', ')],
    ['with Windows line ends and a mark', `\ufeff${CLEAN.replace(/\n(?!By)/g, '\r\n')}`],
    ['with returns alone', CLEAN.replaceAll('\n', '\r')],
    ['in UTF-16', Buffer.from(`\ufeff${separatedBy('\t')}`, 'utf16le')],
    ['in windows-1252', Buffer.from(CLEAN, 'latin1')],
    ['with backslashes before quotes', CLEAN.replaceAll('""', '\\"')],
    ['with no last line end', CLEAN.trimEnd()],
    ['with blank and empty rows', `\n${CLEAN.replace('71', '\n,,\n71')}\n,,\n`],
    ['with empty columns after it', CLEAN.replace(/\n(?!By)/g, ',,\n')],
    ["with Excel's hint", `sep=;\n${separatedBy(';')}`],
    ['with other spellings', CLEAN.replace('id,title,text', '"","Title ",Full Text')],
    ['with its header repeated', CLEAN.replace('71', '\ufeffid,title,text\n71')],
    ['packed', gzipSync(CLEAN)],
  ])('%s', async (_, contents) => {
    expect(await read(contents)).toMatchObject({ documents: DOCUMENTS, records: 2, said: '' });
  });

  test.each([
    'Mills of the valley\n',
    'Mills,,\n,,\n',
    'Place,,Notes\n',
    'Mills, weirs, and more\n\n',
    '# made today\n# by hand\n',
  ])('below the title %j, which is mentioned', async (title) => {
    const said = expect.stringContaining('what stands above it is left out');
    expect(await read(title + CLEAN)).toMatchObject({ documents: DOCUMENTS, problems: [], said });
  });
});

test('the columns can be named, and a misspelt name is answered with the right one', async () => {
  const contents = 'code,label,story\n1,Mill,It grinds.\n';
  const options = { textColumn: 'Story', titleColumn: 'label' };
  expect(await read(contents, { options })).toMatchObject({ documents: [['Mill', 'It grinds.']], said: '' });
  const misspelt = await read(contents, { options: { textColumn: 'stroy' } });
  expect(misspelt).toMatchObject({
    documents: [],
    problems: [{ reason: expect.stringContaining('Did you mean story?') }],
  });
  expect((await read(contents, { options: { ...options, titleColumn: 'lable' } })).said).toContain(
    'Did you mean label?',
  );
});

test('a choice between two text columns is said aloud', async () => {
  const { documents, said } = await read('title,abstract,body\nMill,Short.,Long.\n');
  expect([documents, said]).toEqual([[['Mill', 'Long.']], expect.stringContaining('"body", not from abstract')]);
});

describe('what is not a table of documents is read line by line', () => {
  test.each([
    ['prose', 'Well, text\nmind, body\nRain fell, and the mill stood still.\n'],
    ['a log without a header', '2024-01-02 10:00:00,INFO,started\n2024-01-02 10:00:01,WARN,slow\n'],
    ['code', 'open();\nclose();\n\tindented\n'],
  ])('%s', async (_, contents) => {
    const documents = linesOf(contents).map((line) => ['', line]);
    expect(await read(contents)).toMatchObject({ format: 'text', documents, said: '' });
  });

  test('a table without a text column, whose ragged rows are then no fault', async () => {
    const contents = `time,level,message\n${'10:00,INFO,started\n'.repeat(20)}10:01,WARN,slow, very\n`;
    const found = await read(contents);
    expect(found).toMatchObject({ format: 'csv', records: 22, problems: [] });
    expect(found.documents).toEqual(linesOf(contents).map((line) => ['', line]));
    expect(found.said).toContain('Give --text-column one of: time, level, message');
  });
});

test('the name or --input-format makes a table of what shows no sign of it', async () => {
  const rows = [{ town: 'Ely, Cambs' }, { town: 'town' }];
  expect(await read('town\nEly, Cambs\ntown\n', { kinds: ['rows'], name: 'a.csv' })).toMatchObject({ rows });
  const years = await read('land,1990\nEly,4\n', { kinds: ['rows'], options: { inputFormat: 'csv' } });
  expect(years).toMatchObject({ rows: [{ land: 'Ely', 1990: '4' }], said: '' });
  expect((await read('1,Ely\n2,Wye\n', { kinds: ['rows'], name: 'a.csv' })).said).toContain('looks like data');
});

test('a cell that is a usual name does not make its row the header', async () => {
  const { rows } = await read('word,kind\nid,noun\nbody,text\n', { kinds: ['rows'] });
  expect(rows.map((row) => row.word)).toEqual(['id', 'body']);
});

test('quotes in TSV that do not enclose a cell are text', async () => {
  const texts = ['"Go" he said', '"Never closed', 'a 5" nail', '"Open at the end'];
  const { documents, said } = await read(`id\ttext\n${texts.map((text, id) => `${id}\t${text}\n`).join('')}`);
  expect([documents.map(([, text]) => text), said]).toEqual([texts, '']);
});

test.each([
  ['72,Lock\n', 'the header has 3 columns, but the row has 2'],
  ['72,Lock,one, two\n', 'but the row has 4. Quote cells that hold the separator'],
  ['72,Lock,"a "b", c"\n', 'Double each quote'],
  ['72,Lock,"cut short', 'a quoted cell is not closed'],
])('the bad row %j is located, and the rest is read', async (row, reason) => {
  const problems = [{ offset: Buffer.byteLength(CLEAN), reason: expect.stringContaining(reason) }];
  expect(await readEveryWay(CLEAN + row)).toMatchObject({ documents: DOCUMENTS, problems });
});

test('a row may be longer than the sample, but not than the limit', async () => {
  const long = 'word,\n'.repeat(20_000);
  const contents = `title,text\nLong,"${long}"\nHuge,${'x'.repeat(17 << 20)}\nLast,end\n`;
  const { documents, said } = await read(contents);
  expect(documents).toEqual([
    ['Long', long],
    ['Last', 'end'],
  ]);
  expect(said).toBe('line is over the limit of 16 MiB');
});

test('a mapper that starts inside a quoted cell finds the next row, even if the cell looks like rows', async () => {
  const row = '1,"a,b\n2,""c""\n3,d\n"\n';
  const bytes = Buffer.from(`id,text\n${row.repeat(30)}`);
  const file = {
    size: bytes.length,
    read: async function* (start) {
      yield bytes.subarray(start);
    },
  };
  const { identity } = await identify(new ByteWindow(file.read(0)), FORMATS, {});
  for (let into = 0; into < row.length; into++) {
    const input = openAt(file, undefined, { block: 8 + row.length + into }, file.size);
    input.state = identity.state;
    await identity.format.seek(input);
    expect(input.offset).toBe(8 + 2 * row.length);
  }
});

test('any cells come back as written, with every line, however the file is split', async () => {
  const cell = fc.string({ unit: fc.constantFrom('a', 'é', ' ', ',', '"', '\n', '\r\n', '\t', ';'), maxLength: 8 });
  const rows = fc.array(fc.record({ id: fc.nat().map(String), title: cell, text: cell }), {
    minLength: 1,
    maxLength: 12,
  });
  const property = fc.asyncProperty(rows, fc.constantFrom(',', '\t', ';'), async (rows, separator) => {
    const written = (cell: string) => (/^[aé]*$|^\d+$/.test(cell) ? cell : `"${cell.replaceAll('"', '""')}"`);
    const contents = [
      ['id', 'title', 'text'].join(separator),
      ...rows.map((row) => Object.values(row).map(written).join(separator)),
      '',
    ].join('\n');
    expect(await readEveryWay(contents)).toMatchObject({ rows, lines: linesOf(contents), said: '' });
  });
  await fc.assert(property, { numRuns: FUZZ_RUNS });
});

test('a damaged table gives the same at any split size', async () => {
  const damaged = mutated(Buffer.from(CLEAN + CLEAN.slice(14).repeat(5)), ['"', '""', ',', '\n', '\r', '\\"']);
  await fc.assert(
    fc.asyncProperty(damaged, async (bytes) => void (await readEveryWay(bytes))),
    { numRuns: FUZZ_RUNS },
  );
});

describe('a separator at the end of a line does not move the header', () => {
  const rows = [
    { person: 'Ann', city: 'Paris' },
    { person: 'Bob', city: 'Rome' },
  ];
  test.each([
    ['after each row', 'person,city\nAnn,Paris,\nBob,Rome,\n'],
    ['after the header', 'person,city,\nAnn,Paris\nBob,Rome\n'],
  ])('%s', async (_, contents) => {
    expect(await read(contents, { kinds: ['rows'], name: 'a.csv' })).toMatchObject({ rows, said: '' });
  });
});

test.each([',city', 'n ,city '])('the header %j is no row where joined files repeat it', async (header) => {
  const { rows } = await read(`${header}\n0,Paris\n${header}\n0,Rome\n`, { kinds: ['rows'], name: 'a.csv' });
  expect(rows.map(({ city }) => city)).toEqual(['Paris', 'Rome']);
});

test('a header with one name twice is no row where joined files repeat it', async () => {
  const { rows } = await read('n,city,n\n0,Paris,1\nn,city,n\n2,Rome,3\n', { kinds: ['rows'], name: 'a.csv' });
  expect(rows.map(({ city }) => city)).toEqual(['Paris', 'Rome']);
});
