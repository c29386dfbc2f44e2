// Finds a delimited file's dialect and header in its first rows.

import { LF, NEWLINE } from '../../common/bytes.ts';
import type { Options } from '../../common/options.ts';
import { digest } from '../../common/values.ts';
import { SAMPLE_BYTES } from '../format.ts';
import { looksLikeText } from '../lines.ts';
import { documentColumns, textColumnsAmong, usualNamesAmong } from './columns.ts';
import { CsvScanner, type Dialect, UNFINISHED } from './csv-scanner.ts';
import type { TableState } from './table-sink.ts';

const SEPARATORS = [',', '\t', ';', '|'];
const ONE_COLUMN = '\n';
const ROWS_JUDGED = 200;
const MOST_TITLE_ROWS = 20;
const TABLE_FILE = /\.(csv|tsv|tab|psv)(\.(gz|bz2|zst|xz))?$/i;
/** A few words, with a letter among them. It is no sentence, address or markup. */
const NAME = /^(?=.*\p{L})(?!.*(?:[!?;]$|:\/\/|\d:\d\d|[<>{}"\t]))\S{1,60}( \S{1,60}){0,5}$/u;

export type CsvState = TableState & {
  dialect: Dialect;
  /** The header and all above it. */
  head: { length: number; digest: string; titleRows: number; looksLikeData: boolean };
  /** Whether quoted line breaks were seen. */
  multiline: boolean;
};

interface SampleRow {
  cells: string[];
  filled: number;
  end: number;
  strayQuote: boolean;
}

interface Candidate {
  state: CsvState;
  /** Compared in order. */
  merits: number[];
}

/** Gives the last line its end, if the sample is the whole file. */
function rowsOf(sample: Buffer, dialect: Dialect): SampleRow[] {
  const whole = sample.length < SAMPLE_BYTES;
  const bytes = whole && sample.at(-1) !== LF ? Buffer.concat([sample, NEWLINE]) : sample;
  const scanner = new CsvScanner(dialect);
  const rows: SampleRow[] = [];
  for (let end = 0; end < bytes.length && rows.length < ROWS_JUDGED; ) {
    end = scanner.scan(bytes, end, bytes.length, whole);
    if (end === UNFINISHED) break;
    const cells = scanner.cells(bytes);
    rows.push({ cells, filled: cells.filter((cell) => cell.trim()).length, end, strayQuote: scanner.strayQuote });
  }
  return rows;
}

function commonestWidth(rows: readonly SampleRow[]): number {
  const counts = new Map<number, number>();
  for (const { cells, filled } of rows) if (filled > 0) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

function isPadded({ cells }: SampleRow): boolean {
  return cells.length > 1 && cells.slice(1).every((cell) => cell.startsWith(' '));
}

function allNames({ cells }: SampleRow): boolean {
  return cells.every((cell) => cell.trim() === '' || NAME.test(cell.trim()));
}

/** The first row that is not a title, a comment or blank. */
function headerIndex(rows: readonly SampleRow[], oneColumn: boolean, options: Options): number {
  const width = commonestWidth(rows);
  const found = rows.slice(0, MOST_TITLE_ROWS).findIndex((row, index) => {
    const { cells, filled } = row;
    if (filled === 0 || /^(#\s|sep=)/.test(cells[0])) return false;
    if (usualNamesAmong(cells, options) >= Math.min(2, oneColumn ? 1 : width)) return true;
    // A spreadsheet's merged cells group the columns that the next row names.
    if (filled < cells.length && usualNamesAmong(rows[index + 1]?.cells ?? [], options) >= 2) return false;
    const standsApart = rows[index + 1]?.filled === 0 && rows[index + 3]?.filled > 0;
    const isProse = isPadded(row) && !isPadded(rows[index + 1] ?? row);
    // A first column without a name holds the rows' numbers.
    const isAlone = !oneColumn && filled < 2 && cells[0] !== '';
    // Some programs end each row with a separator, but not the header; others do the reverse.
    const fitsRest =
      filled > 1 &&
      cells.length < width &&
      rows.slice(index + 1).every((next) => fitsWidth(next.cells, cells.length) || !next.filled);
    const fits = fitsWidth(cells, width) || fitsRest || (index === 0 && textColumnsAmong(cells, options).length > 0);
    return fits && !isAlone && !isProse && !(standsApart && (oneColumn || !allNames(row)));
  });
  return found > 0 && allNames(rows[found]) ? found : rows.findIndex((row) => row.filled > 0);
}

/** A column without a name is called by its number. */
function columnName(cell: string, index: number): string {
  return cell.trim() || `column${index + 1}`;
}

/** A column that repeats a name is numbered. */
function columnNames(cells: readonly string[]): string[] {
  const names = new Set<string>();
  for (const [index, cell] of cells.entries()) {
    const stem = columnName(cell, index);
    let name = stem;
    for (let copy = 2; names.has(name); copy++) name = `${stem}_${copy}`;
    names.add(name);
  }
  return [...names];
}

/** Files that were joined end to end repeat their header. With one column, it cannot be told from a value. */
export function repeatsHeader(cells: readonly string[], columns: readonly string[]): boolean {
  if (columns.length < 2 || columnName(cells[0], 0) !== columns[0]) return false;
  return columnNames(cells.slice(0, columns.length)).every((name, index) => name === columns[index]);
}

/** Whether a row has a cell for each column. Spreadsheets add empty ones. */
export function fitsWidth(cells: readonly string[], width: number): boolean {
  return cells.length === width || (cells.length > width && cells.slice(width).every((cell) => cell === ''));
}

/** @param told whether the file's name or the user says that it is a table */
function judge(sample: Buffer, dialect: Dialect, options: Options, told: boolean): Candidate | undefined {
  const rows = rowsOf(sample, dialect);
  const oneColumn = dialect.separator === ONE_COLUMN;
  const index = headerIndex(rows, oneColumn, options);
  const header = rows[index];
  if (!header || (header.cells.length < 2 && !oneColumn)) return undefined;
  const body = rows.slice(index + 1).filter((row) => row.filled > 0);
  const isUsed = (cell: string, at: number): boolean => cell !== '' || body.some((row) => row.cells[at]);
  const columns = columnNames(header.cells.slice(0, header.cells.findLastIndex(isUsed) + 1));
  const fitting = body.filter((row) => fitsWidth(row.cells, columns.length));
  const share = body.length > 0 ? fitting.length / body.length : 1;
  const hasText = textColumnsAmong(columns, options).length > 0;
  const usual = usualNamesAmong(columns, options);

  if (!told) {
    const named = allNames(header) && (!isPadded(header) || usual >= 2);
    // A first row that is longer than the sample leaves only the header to go by.
    const seen = body.length > 0 || (hasText && sample.length >= SAMPLE_BYTES);
    const enough = hasText && (index === 0 || usual >= 2) ? 0.5 : 0.9;
    if (!named || !seen || share < enough || (header.filled < 2 && !hasText)) return undefined;
  }
  const length = Math.min(header.end, sample.length);
  const titleRows = rows.slice(0, index).filter((row) => row.filled > 0 && !row.cells[0].startsWith('sep=')).length;
  const state: CsvState = {
    columns,
    document: documentColumns(columns, options),
    dialect: { ...dialect, padded: isPadded(header) },
    head: { length, digest: headDigest(sample, 0, length), titleRows, looksLikeData: looksLikeData(header, body) },
    multiline: body.some((row) => row.cells.some((cell) => cell.includes('\n'))),
  };
  const wellQuoted = fitting.filter((row) => !row.strayQuote).length / Math.max(1, body.length);
  return { state, merits: [Number(hasText), Number(!oneColumn && share >= 0.5), share, wellQuoted, columns.length] };
}

/** A header may hold years, but hardly a number or a date in its first column above others. */
function looksLikeData({ cells }: SampleRow, body: readonly SampleRow[]): boolean {
  const isFigure = (cell = ''): boolean => /^\s*[+-]?\d/.test(cell) && !/^\s*(19|20)\d\d\s*$/.test(cell);
  return cells.some((cell, at) => !NAME.test(cell.trim()) && isFigure(cell) && isFigure(body[0]?.cells[at]));
}

export function headDigest(bytes: Buffer, start: number, length: number): string {
  return digest(bytes.toString('latin1', start, start + length));
}

function byMerits(a: Candidate, b: Candidate): number {
  return a.merits.map((merit, index) => b.merits[index] - merit).find(Boolean) ?? 0;
}

/** Quotes are doubled unless that fits fewer rows. */
function inBestQuoting(sample: Buffer, separator: string, options: Options, told: boolean): Candidate | undefined {
  const tried = (quoting: Dialect['quoting']) => judge(sample, { separator, quoting, padded: false }, options, told);
  const found = [tried('doubled'), sample.includes('\\"') ? tried('backslash') : undefined];
  const [best] = found.filter((candidate) => candidate !== undefined).sort(byMerits);
  const unquoted = separator === '\t' && sample.includes('"') ? tried('none') : undefined;
  return unquoted && unquoted.merits[2] > (best?.merits[2] ?? 0) ? unquoted : best;
}

/**
 * The state for a sample that is a table with a header.
 * @param only the separators to try, when the user has named the format
 */
export function detectTable(sample: Buffer, options: Options, name = '', only?: string[]): CsvState | undefined {
  const told = only !== undefined || TABLE_FILE.test(name);
  const start = sample.subarray(0, 8192);
  if (!looksLikeText(start)) return undefined;
  const separators = (only ?? SEPARATORS).filter((separator) => start.includes(separator));
  if (told || options.textColumn !== undefined) separators.push(ONE_COLUMN);
  const candidates = separators.flatMap((separator) => inBestQuoting(sample, separator, options, told) ?? []);
  return candidates.sort(byMerits)[0]?.state;
}
