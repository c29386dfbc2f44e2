import { allocate, release } from '../../shared/assembly/memory';

export const BUCKETS: u32 = 256;
const FIRST_SLOTS: u32 = 256;
const FIRST_CHUNK: usize = 1 << 14;
const LARGEST_CHUNK: usize = 1 << 22;
const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;

// How a column merges, two bits for each: sum (0), min, max or bitwise or.
const MIN: u64 = 1;
const MAX: u64 = 2;
const OR: u64 = 3;

/** The first `length` (0 to 7) bytes at a pointer. */
function tail(pointer: usize, length: u32): u64 {
  return load<u64>(pointer) & (((1 as u64) << ((length as u64) << 3)) - 1);
}

/** Its top byte is the key's bucket, so every kernel must use this one. */
export function hashKey(key: usize, length: u32): u32 {
  let hash: u64 = (length as u64) * MULTIPLIER;
  let at: u32 = 0;
  if (length >= 32) {
    // Two chains of multiplications run side by side.
    let other: u64 = MULTIPLIER;
    for (; at + 16 <= length; at += 16) {
      hash = (hash ^ load<u64>(key + at)) * MULTIPLIER;
      other = (other ^ load<u64>(key + at, 8)) * MULTIPLIER;
      hash ^= hash >> 32;
      other ^= other >> 32;
    }
    hash += other * MULTIPLIER;
  }
  for (; at + 8 <= length; at += 8) {
    hash = (hash ^ load<u64>(key + at)) * MULTIPLIER;
    hash ^= hash >> 32;
  }
  hash = (hash ^ inline.always(tail(key + at, length - at))) * MULTIPLIER;
  hash ^= hash >> 32;
  return ((hash * MULTIPLIER) >> 32) as u32;
}

export function sameKey(a: usize, b: usize, length: u32): bool {
  let at: u32 = 0;
  for (; at + 16 < length; at += 16) {
    if (v128.any_true(v128.xor(v128.load(a + at), v128.load(b + at)))) return false;
  }
  return (ctz(~i8x16.bitmask(i8x16.eq(v128.load(a + at), v128.load(b + at)))) as u32) >= length - at;
}

/**
 * Byte keys with i64 columns. An entry never moves: its columns, its scratch columns, the key's u32 length, the key,
 * and its u8 bucket.
 * A slot is the key's u32 hash and its entry. A chunk begins with the chunk before it, and where that one's entries end.
 */
@unmanaged
export class KeyTable {
  slots: usize;
  mask: u32;
  size: u32;
  columns: u32;
  operations: u64;
  /** From an entry to its key's length. */
  valueBytes: usize;
  chunk: usize;
  chunkSize: usize;
  next: usize;

  /** Scratch columns start at 0 and are not drained. */
  static create(columns: u32, operations: u64 = 0, scratchColumns: u32 = 0): KeyTable {
    const table = changetype<KeyTable>(allocate(offsetof<KeyTable>()));
    memory.fill(changetype<usize>(table), 0, offsetof<KeyTable>());
    table.columns = columns;
    table.operations = operations;
    table.valueBytes = (columns + scratchColumns) << 3;
    table.resize(FIRST_SLOTS);
    return table;
  }

  /** The key's entry, added if it is new. Reads up to 16 bytes past the key. */
  @inline
  entry(key: usize, length: u32): usize {
    return this.entryByHash(key, length, inline.always(hashKey(key, length)));
  }

  @inline
  entryByHash(key: usize, length: u32, hash: u32): usize {
    let index = hash & this.mask;
    let found: usize = 0;
    while (!found) {
      const slot = this.slots + ((index as usize) << 3);
      const entry = load<u32>(slot, 4) as usize;
      if (!entry) found = this.insert(slot, key, length, hash);
      else if (load<u32>(slot) === hash && this.hasKey(entry, key, length)) found = entry;
      index = (index + 1) & this.mask;
    }
    return found;
  }

  /** Adds a key that is not in the table and will not be looked for. It gets no slot. */
  append(key: usize, length: u32): usize {
    return this.newEntry(key, length, inline.always(hashKey(key, length)));
  }

  @inline
  key(entry: usize): usize {
    return entry + this.valueBytes + 4;
  }

  @inline
  keyLength(entry: usize): u32 {
    return load<u32>(entry + this.valueBytes);
  }

  @inline
  hasKey(entry: usize, key: usize, length: u32): bool {
    return this.keyLength(entry) === length && inline.always(sameKey(this.key(entry), key, length));
  }

  /** The entry in slot 0 to `mask`, or 0. */
  @inline
  entryAt(index: u32): usize {
    return load<u32>(this.slots + ((index as usize) << 3), 4) as usize;
  }

  /** The entry that a hash most likely leads to, or 0. It takes no branch. */
  @inline
  likelyEntry(hash: u32): usize {
    const slot = this.slots + (((hash & this.mask) as usize) << 3);
    const first = load<u32>(slot, 4) & -((load<u32>(slot) === hash) as u32);
    const second =
      load<u32>(slot, 12) & -(((load<u32>(slot, 8) === hash) as u32) & (((hash & this.mask) !== this.mask) as u32));
    return max(first, second) as usize;
  }

  /** Where the entry after this one in its chunk is. */
  @inline
  after(entry: usize): usize {
    return entry + this.entrySize(this.keyLength(entry));
  }

  @inline
  bucket(entry: usize): u32 {
    return load<u8>(this.key(entry) + this.keyLength(entry));
  }

  /** Merges a value into a column, by that column's operation. */
  @inline
  update(entry: usize, column: u32, value: i64): void {
    const cell = entry + ((column as usize) << 3);
    const operation = this.operation(column);
    const old = load<i64>(cell);
    if (operation === OR) store<i64>(cell, old | value);
    else store<i64>(cell, operation === MIN ? min(old, value) : operation === MAX ? max(old, value) : old + value);
  }

  /** Empties the table, and keeps its slots and its newest chunk for the next keys. */
  clear(): void {
    if (!this.chunk) return;
    releaseChunks(load<usize>(this.chunk));
    store<usize>(this.chunk, 0);
    this.next = this.chunk + 8;
    this.size = 0;
    memory.fill(this.slots, 0, ((this.mask + 1) as usize) << 3);
  }

  free(): void {
    releaseChunks(this.chunk);
    release(this.slots);
    release(changetype<usize>(this));
  }

  @inline
  private entrySize(length: u32): usize {
    return (this.valueBytes + 5 + (length as usize) + 7) & ~7;
  }

  @inline
  private operation(column: u32): u64 {
    return (this.operations >> ((column as u64) << 1)) & 3;
  }

  private insert(slot: usize, key: usize, length: u32, hash: u32): usize {
    const entry = this.newEntry(key, length, hash);
    store<u32>(slot, hash);
    store<u32>(slot, entry as u32, 4);
    if (++this.size > this.mask >> 1) this.resize((this.mask + 1) << 1);
    return entry;
  }

  @inline
  private newEntry(key: usize, length: u32, hash: u32): usize {
    const bytes = this.entrySize(length);
    if (!this.chunk || this.next + bytes > this.chunk + this.chunkSize) this.addChunk(bytes);
    const entry = this.next;
    this.next += bytes;
    for (let column: u32 = 0; (column as usize) << 3 < this.valueBytes; column++) {
      const operation = column < this.columns ? this.operation(column) : 0;
      store<i64>(entry + (column << 3), operation === MIN ? i64.MAX_VALUE : operation === MAX ? i64.MIN_VALUE : 0);
    }
    store<u32>(entry + this.valueBytes, length);
    inline.always(copyKey(this.key(entry), key, length));
    store<u8>(this.key(entry) + length, (hash >> 24) as u8);
    return entry;
  }

  private addChunk(bytes: usize): void {
    this.chunkSize = max(bytes + 8, min(max(this.chunkSize << 1, FIRST_CHUNK), LARGEST_CHUNK));
    const chunk = allocate(this.chunkSize);
    store<usize>(chunk, this.chunk);
    store<usize>(chunk, this.next, 4);
    this.chunk = chunk;
    this.next = chunk + 8;
  }

  private resize(count: u32): void {
    const slots = allocate((count as usize) << 3);
    memory.fill(slots, 0, (count as usize) << 3);
    if (this.slots) {
      for (let old: u32 = 0; old <= this.mask; old++) {
        const slot = load<u64>(this.slots + ((old as usize) << 3));
        if (!slot) continue;
        let index = (slot as u32) & (count - 1);
        while (load<u64>(slots + ((index as usize) << 3))) index = (index + 1) & (count - 1);
        store<u64>(slots + ((index as usize) << 3), slot);
      }
      release(this.slots);
    }
    this.slots = slots;
    this.mask = count - 1;
  }
}

/** Copies exactly `length` bytes. For short keys this beats `memory.copy`, which calls out of WebAssembly. */
export function copyKey(to: usize, from: usize, length: u32): void {
  if (length < 8) {
    for (let at: u32 = 0; at < length; at++) store<u8>(to + at, load<u8>(from + at));
    return;
  }
  for (let at: u32 = 0; at + 8 < length; at += 8) store<u64>(to + at, load<u64>(from + at));
  store<u64>(to + length - 8, load<u64>(from + length - 8));
}

function releaseChunks(newest: usize): void {
  let chunk = newest;
  while (chunk) {
    const older = load<usize>(chunk);
    release(chunk);
    chunk = older;
  }
}
