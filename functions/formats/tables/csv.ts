import { LF, NEWLINE } from '../../common/bytes.ts';
import { KIB, LIMITS, MIB, overLimit } from '../../common/limits.ts';
import type { Format, Sink } from '../format.ts';
import type { Input } from '../input.ts';
import { lines, seekLine } from '../lines.ts';
import { COLUMN_OPTIONS } from './columns.ts';
import { type CsvState, detectTable, fitsWidth, headDigest, repeatsHeader } from './csv-header.ts';
import { CsvScanner, UNFINISHED } from './csv-scanner.ts';
import { CellsRow, Header } from './rows.ts';
import { explainTable, TABLE_KINDS, TableSink } from './table-sink.ts';

const BATCH_BYTES = MIB;
const LOOK_AHEAD = 128 * KIB;
const QUOTE = 34;
const SEPARATOR_NAMES: Record<string, string> = { ',': 'commas', '\t': 'tabs', ';': 'semicolons', '|': 'bars' };

/** How many of the rows in a stretch are not as they should be. */
function faultsFrom(scanner: CsvScanner, bytes: Buffer, start: number, end: number, width: number): number {
  let faults = 0;
  for (let at = start; ; ) {
    at = scanner.scan(bytes, at, end, false);
    if (at === UNFINISHED) return faults;
    if (scanner.strayQuote || (scanner.count !== width && !scanner.isBlank(bytes))) faults++;
  }
}

/** A line starts either a row or more of a quoted cell. The rows that follow show which. */
async function seek(input: Input<CsvState>): Promise<void> {
  await seekLine(input);
  const { dialect, columns, multiline } = input.state;
  if (dialect.quoting === 'none') return;
  const scanner = new CsvScanner(dialect);
  for (let reach = LOOK_AHEAD; reach <= LIMITS.line; reach *= 4) {
    const more = await input.fill(reach);
    const { bytes, pos } = input;
    const end = Math.min(bytes.length, pos + reach);
    const close = scanner.closingQuote(bytes, pos, end);
    if (close === UNFINISHED && more && multiline && reach < MIB) continue;
    const next = close < 0 ? UNFINISHED : scanner.scan(bytes, close + 1, end, false);
    if (next === UNFINISHED) return;
    const faults = (from: number): number => faultsFrom(scanner, bytes, from, end, columns.length);
    if (faults(next) < faults(pos)) input.pos = next;
    return;
  }
}

class CsvReader {
  private readonly table: TableSink;
  private readonly scanner: CsvScanner;
  private readonly header: Header;

  constructor(
    private readonly input: Input<CsvState>,
    private readonly sink: Sink,
  ) {
    this.table = new TableSink(sink, input.state);
    this.scanner = new CsvScanner(input.state.dialect);
    this.header = new Header(input.state.columns, [], true);
  }

  async read(): Promise<void> {
    const { input, sink } = this;
    if (input.atStart) await this.passHead();
    while (input.owned && (await input.fill(1))) {
      if (this.readLoaded(false)) continue;
      const { available } = input;
      if (available <= LIMITS.line) await input.fill(Math.min(2 * available, LIMITS.line + 1));
      if (input.available > available) continue;
      if (available > LIMITS.line) {
        if (this.readLoaded(true)) continue;
        sink.bad(input.locate(), overLimit('line', LIMITS.line), input.bytes.subarray(input.pos));
        if (await input.skipTo(NEWLINE)) input.pos++;
      } else if (input.damage) {
        sink.cut(input.locate(), 'the data ends inside a row');
        input.pos = input.bytes.length;
      } else if (input.bytes.at(-1) !== LF) {
        input.endLastLine();
      } else {
        this.readLoaded(true);
      }
    }
  }

  private async passHead(): Promise<void> {
    const { input, sink, table } = this;
    const { length, digest, titleRows, looksLikeData } = input.state.head;
    // A later batch of a stream starts without one.
    if (!(await input.fill(length)) || headDigest(input.bytes, input.pos, length) !== digest) return;
    const ended = input.bytes[input.pos + length - 1] === LF;
    if (!ended) input.endLastLine();
    const end = input.pos + length + (ended ? 0 : 1);
    table.lines(input.bytes, input.pos, end);
    input.pos = end;
    if (!table.parses) return;
    const header = `the header is taken to be "${input.state.columns.join(', ').slice(0, 200)}"`;
    if (titleRows > 0) sink.warn(`${header}, and what stands above it is left out`);
    if (looksLikeData) sink.warn(`${header}, which looks like data. If it is, add a header`);
  }

  /** Reads a batch of the rows that are loaded whole, or with `final` just one. False if there is none. */
  private readLoaded(final: boolean): boolean {
    const { input, scanner, table } = this;
    const { bytes, pos } = input;
    const stop = final ? pos + 1 : Math.min(input.limit, pos + BATCH_BYTES, bytes.length);
    let at = pos;
    if (!table.parses && !final) {
      // Up to the first quote, rows are lines.
      const quote = bytes.subarray(pos, stop).indexOf(QUOTE);
      at += bytes.subarray(pos, quote < 0 ? stop : pos + quote).lastIndexOf(LF) + 1;
    }
    while (at < stop) {
      const next = scanner.scan(bytes, at, Math.min(bytes.length, at + LIMITS.line + 1), final);
      if (next === UNFINISHED) break;
      const fault = table.parses && !scanner.isBlank(bytes) && this.takeRow(scanner.cells(bytes));
      if (fault) this.sink.bad(input.locate(at), fault, bytes.subarray(at, next));
      at = next;
    }
    table.lines(bytes, pos, at);
    input.pos = at;
    return at > pos;
  }

  /** Returns why the row is bad, if it is. */
  private takeRow(cells: string[]): string | undefined {
    const { scanner, table, header } = this;
    const { columns } = header;
    const width = columns.length;
    // In TSV, a quote that is never closed is usually just text.
    if (scanner.unclosed && this.input.state.dialect.separator !== '\t')
      return `a quoted cell is not closed before the data ends, or within the limit of ${LIMITS.line / MIB} MiB`;
    const isEmpty = width > 1 && cells.every((cell) => cell === '');
    if (isEmpty && (!table.emitRow || cells.length < width)) return undefined;
    if (isEmpty) this.sink.warn('rows in which every cell is empty are read as rows. Remove them if they are not');
    if (!fitsWidth(cells, width)) {
      const fix = scanner.strayQuote ? 'Double each quote inside a quoted cell' : 'Quote cells that hold the separator';
      return `the header has ${width} columns, but the row has ${cells.length}${cells.length > width ? `. ${fix}` : ''}`;
    }
    if (repeatsHeader(cells, columns)) return undefined;
    return table.row(new CellsRow(header, cells), table.wantsDocuments && !isEmpty);
  }
}

function delimited(name: string, separators: string[]): Format<CsvState> {
  return {
    name,
    description: `a ${name.toUpperCase()} table`,
    hint: 'If it is an access log, describe it with --log-format',
    kinds: [...TABLE_KINDS, lines],
    options: COLUMN_OPTIONS,
    detect(sample, options, file = '') {
      if (options.inputFormat === name) return detectTable(sample, options, file, separators);
      const state = detectTable(sample, options, file);
      const separator = state?.dialect.separator;
      const hasTabs = separator === '\t' || (separator === '\n' && /\.(tsv|tab)\b/i.test(file));
      return hasTabs === separators.includes('\t') ? state : undefined;
    },
    explain(state) {
      const separators = SEPARATOR_NAMES[state.dialect.separator];
      return `a header and rows${separators ? `, with ${separators} between` : ' of'} ${explainTable(state)}`;
    },
    spansLines: (state) => state.multiline,
    seek,
    read: (input, sink) => new CsvReader(input, sink).read(),
  };
}

export const csv = delimited('csv', [',', ';', '|']);
export const tsv = delimited('tsv', ['\t']);
