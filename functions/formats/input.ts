import { LF, NEWLINE } from '../common/bytes.ts';
import type { Json } from '../common/values.ts';
import { ByteWindow } from '../compression/byte-window.ts';
import type { ByteSource, Unpacked } from '../compression/codec.ts';

/**
 * A record's start: `skip` unpacked bytes after the start of the block that holds the byte before it. In a plain file
 * every byte is a block. A split owns the records whose `block` lies in its range.
 */
export interface Position {
  block: number;
  skip: number;
}

/** Where a problem is, for people. */
export interface Location {
  /** In the file as stored: of the record, or of the compressed block that holds it. */
  offset: number;
  /** How far into that block's unpacked bytes. */
  unpacked?: number;
}

interface BlockStart {
  block: number;
  offset: number;
}

const NO_CHUNKS: AsyncIterable<Uint8Array> = { async *[Symbol.asyncIterator]() {} };

export async function* plainItems(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Unpacked> {
  for await (const bytes of chunks) yield { block: 0, bytes };
}

/** The unpacked bytes that a format reads. To a format, damaged compression looks like the end of the data. */
export class Input<State extends Json = Json> extends ByteWindow {
  /** All that the format remembers from one record to the next. Replace it; never change it in place. */
  state = null as State;
  /** Set once the bytes before some damage are all loaded. */
  damage: { block: number; damage: string } | undefined;
  /** Called before each chunk is loaded. */
  onPull: (() => void) | undefined;
  onClose: (() => Promise<void>) | undefined;
  /** The whole file, if the bytes are its own: not packed, converted or inside a container. */
  file: ByteSource | undefined;
  /** The offset of the stream's first record, if reading began there. */
  firstOffset: number | undefined;
  /** Set by a reader of lines. A line that two chunks share is then joined without copying the rest of the second. */
  cutsAtLineEnd = false;
  protected override readonly mayBorrow = true;
  private restOfChunk: Uint8Array | undefined;
  private items: AsyncIterator<Unpacked>;
  private starts: BlockStart[] = [];
  private splitEnd = Infinity;
  private splitLimit = Infinity;
  private pieceLimit = Infinity;

  /** @param plainFrom the file offset of the first byte, if the bytes are the file's own */
  constructor(
    items: AsyncIterable<Unpacked>,
    private readonly plainFrom?: number,
  ) {
    super(NO_CHUNKS, plainFrom);
    this.items = items[Symbol.asyncIterator]();
  }

  /** A record that starts at this index of `bytes` or later is not this reader's. It may fall with each `fill`. */
  get limit(): number {
    return Math.min(this.splitLimit, this.pieceLimit) - this.base;
  }

  /** Whether a record that starts at `pos` is this reader's. */
  get owned(): boolean {
    return this.pos < this.limit;
  }

  get splitIsOver(): boolean {
    return this.offset >= this.splitLimit;
  }

  get atStart(): boolean {
    return this.offset === this.firstOffset;
  }

  locate(index = this.pos): Location {
    const offset = this.base + index;
    if (this.plainFrom !== undefined) return { offset };
    const start = this.blockOf(offset);
    const location = { offset: Math.floor(start.block) };
    return offset > start.offset ? { ...location, unpacked: offset - start.offset } : location;
  }

  position(): Position {
    if (this.plainFrom !== undefined) return { block: Math.max(0, this.offset - 1), skip: Math.min(1, this.offset) };
    const start = this.blockOf(this.offset - 1);
    return { block: start.block, skip: this.offset - start.offset };
  }

  /** Reads on to a position, for a stream that cannot seek. */
  async advanceTo({ block, skip }: Position): Promise<void> {
    let start = this.plainFrom === undefined ? this.starts.find((known) => known.block === block)?.offset : block;
    while (start === undefined) {
      this.pos = this.bytes.length;
      // A piece can end just before a block that gives nothing but damage.
      if (this.damage?.block === block) return;
      const more = this.damage ? await this.crossDamage() : (await this.fill(1)) || this.damage;
      if (!more) throw new RangeError(`no block starts at ${block}, where the last piece ended`);
      start = this.starts.find((known) => known.block === block)?.offset;
    }
    await this.skip(start + skip - this.offset);
  }

  /** Moves to an offset of `file` without reading what lies between. */
  async jumpTo(offset: number): Promise<void> {
    await this.close();
    this.onPull?.();
    this.items = plainItems(this.file?.read(offset, offset) ?? NO_CHUNKS);
    this.restOfChunk = undefined;
    this.bytes = Buffer.alloc(0);
    this.pos = 0;
    this.base = offset;
  }

  /** Ends the split before the first record whose block is `end` or later. */
  endSplitAt(end: number): void {
    this.splitEnd = end;
    if (this.plainFrom !== undefined) this.splitLimit = end + 1;
    else this.splitLimit = (this.starts.find((start) => start.block >= end)?.offset ?? Infinity) + 1;
  }

  /** Ends the split before the first record that starts behind an offset of the unpacked bytes, unless damage comes first. */
  endShareAt(offset: number): void {
    this.splitLimit = offset + 1;
  }

  /** Makes the format return at the first record that starts `count` bytes from here or later. */
  endPieceAfter(count: number): void {
    this.pieceLimit = this.offset + count;
  }

  /** Makes the format return at the next record. */
  endPieceSoon(): void {
    this.pieceLimit = Math.min(this.pieceLimit, this.offset + 1);
  }

  /** Drops what is left before the damage and goes on behind it. False if there is no damage, only the end. */
  async crossDamage(): Promise<boolean> {
    if (!this.damage) return false;
    this.pos = this.bytes.length;
    this.damage = undefined;
    this.starts = [];
    await this.fill(1);
    // No byte precedes the first record after damage, so its own block decides whose it is.
    const next = this.starts[0]?.block ?? this.damage;
    this.splitLimit = typeof next === 'number' && next >= this.splitEnd ? this.offset : Infinity;
    return true;
  }

  /** Gives a last line its missing end. */
  endLastLine(): void {
    this.append(NEWLINE);
  }

  override async close(): Promise<void> {
    await this.items.return?.();
    await this.onClose?.();
  }

  protected override async pull(): Promise<Uint8Array | undefined> {
    const { restOfChunk } = this;
    this.restOfChunk = undefined;
    if (restOfChunk || this.damage) return restOfChunk;
    this.onPull?.();
    const { done, value } = await this.items.next();
    if (done) return undefined;
    if ('damage' in value) {
      this.damage = value;
      return undefined;
    }
    if (this.plainFrom === undefined && value.bytes.length > 0) this.noteBlock(value.block);
    return this.cutsAtLineEnd && this.available > 0 ? this.toLineEnd(value.bytes) : value.bytes;
  }

  private toLineEnd(chunk: Uint8Array): Uint8Array {
    const cut = chunk.subarray(0, chunk.length >> 3).indexOf(LF) + 1;
    if (cut === 0) return chunk;
    this.restOfChunk = chunk.subarray(cut);
    return chunk.subarray(0, cut);
  }

  private noteBlock(block: number): void {
    if (this.starts.at(-1)?.block === block) return;
    const offset = this.base + this.bytes.length;
    while (this.starts.length > 1 && this.starts[1].offset < this.offset) this.starts.shift();
    this.starts.push({ block, offset });
    if (block >= this.splitEnd) this.splitLimit = Math.min(this.splitLimit, offset + 1);
  }

  private blockOf(offset: number): BlockStart {
    return (
      this.starts.findLast((start) => start.offset <= offset) ??
      this.starts[0] ?? { block: this.damage?.block ?? 0, offset: this.offset }
    );
  }
}
