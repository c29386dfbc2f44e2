// A large table outgrows the CPU's cache, and WebAssembly cannot prefetch. But loads that do not wait for each other
// overlap their cache misses, so many keys are looked up together: slots are touched first, and then entries. The
// shorter a loop that touches, the more of its loads are under way at once.
import { hashKey, KeyTable } from './key-table';

/** A lookup is four u32: a key's pointer, or 0 for no key; its length; its hash; and its entry. */
export const LOOKUP_BYTES: usize = 16;
export const LENGTH = 4;
const HASH = 8;
export const ENTRY = 12;

const CACHED_KEYS: u32 = 1024;
/** What is touched for so many lookups is still in the nearest cache when it is used. */
const STRETCH: usize = 128 * LOOKUP_BYTES;
/** Any block of memory has this much room behind it. */
const TOUCHED_BYTES: u32 = 60;
/** Takes a sum that only keeps the compiler from dropping the loads that make it. */
const SINK = memory.data(4);

function guessEntries(table: KeyTable, start: usize, end: usize): void {
  const slots = table.slots;
  const mask = table.mask;
  const toKey = table.key(0);
  let sum: u32 = 0;
  for (let at = start; at < end; at += LOOKUP_BYTES) sum += load<u32>(slots + ((load<u32>(at, HASH) & mask) << 3));
  for (let at = start; at < end; at += LOOKUP_BYTES) store<u32>(at, table.likelyEntry(load<u32>(at, HASH)), ENTRY);
  for (let at = start; at < end; at += LOOKUP_BYTES) {
    const entry = load<u32>(at, ENTRY) as usize;
    sum += load<u32>(entry) + load<u8>(entry + toKey + min(load<u32>(at, LENGTH), TOUCHED_BYTES));
  }
  store<u32>(SINK, sum);
}

function findSome(table: KeyTable, start: usize, end: usize): void {
  for (let at = start; at < end; at += LOOKUP_BYTES) {
    // Eight bytes, so that the entry is 0 until it is guessed.
    store<u64>(at, inline.always(hashKey(load<u32>(at) as usize, load<u32>(at, LENGTH))) as u64, HASH);
  }
  if (table.size > CACHED_KEYS) guessEntries(table, start, end);
  for (let at = start; at < end; at += LOOKUP_BYTES) {
    const key = load<u32>(at) as usize;
    const length = load<u32>(at, LENGTH);
    const guess = load<u32>(at, ENTRY) as usize;
    if (!key) store<u32>(at, 0, ENTRY);
    else if (!guess || !table.hasKey(guess, key, length))
      store<u32>(at, table.entryByHash(key, length, load<u32>(at, HASH)), ENTRY);
  }
}

/** Gives each lookup its key's entry, added if it is new. */
export function findEntries(table: KeyTable, start: usize, end: usize): void {
  for (let at = start; at < end; at += STRETCH) findSome(table, at, min(at + STRETCH, end));
}
