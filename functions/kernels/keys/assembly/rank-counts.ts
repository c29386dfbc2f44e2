// Sorts keyed counts by first column, highest first, and then by key.
//
// Items are sorted by one number each: first the count, and then, among those that tie, seven bytes of the key at a
// time. So no comparison has to visit an entry.

import { allocate, release } from '../../shared/assembly/memory';
import { copyKey } from './key-table';
import { Varints } from './keyed-counts';

@unmanaged
class Item {
  order: u64;
  entry: usize;
  size: u32;
}

const ITEM: usize = 16;
const FEW_ITEMS: usize = 24 * ITEM;
const STEP: usize = 7;
/** The lowest byte of an order says how many bytes the key has left, or this if it goes on. */
const GOES_ON: u64 = 8;

/** For each of 256 digits, where its next item goes. */
const PLACES = memory.data(1024, 16);

/** From an item to its place in the room for a copy. */
let toSpare: usize = 0;

function orderAt(item: usize): u64 {
  return load<u64>(item);
}

function digitAt(item: usize, shift: u64): usize {
  return ((orderAt(item) >> shift) & 255) as usize;
}

function insertionSort(first: usize, end: usize): void {
  for (let next = first + ITEM; next < end; next += ITEM) {
    const item = v128.load(next);
    let at = next;
    for (; at > first && orderAt(at - ITEM) > (i64x2.extract_lane(item, 0) as u64); at -= ITEM)
      v128.store(at, v128.load(at - ITEM));
    v128.store(at, item);
  }
}

/** Groups items by eight bits of their order, and keeps the order that they had within each group. */
function distribute(first: usize, end: usize, shift: u64): void {
  const spare = toSpare;
  for (let at = PLACES; at < PLACES + 1024; at += 16) v128.store(at, i32x4.splat(0));
  for (let at = first; at < end; at += ITEM) {
    const place = PLACES + (inline.always(digitAt(at, shift)) << 2);
    store<u32>(place, load<u32>(place) + ITEM);
    v128.store(at + spare, v128.load(at));
  }
  for (let place = PLACES, next = first; place < PLACES + 1024; place += 4) {
    const bytes = load<u32>(place);
    store<u32>(place, next);
    next += bytes;
  }
  for (let at = first + spare; at < end + spare; at += ITEM) {
    const place = PLACES + (inline.always(digitAt(at, shift)) << 2);
    const to = load<u32>(place);
    v128.store(to, v128.load(at));
    store<u32>(place, to + ITEM);
  }
}

/** A radix sort from the highest bit in which any orders differ, since very many items share a count or a beginning. */
function sortByOrder(first: usize, end: usize): void {
  if (end - first <= FEW_ITEMS) {
    insertionSort(first, end);
    return;
  }
  let differing: u64 = 0;
  for (let at = first; at < end; at += ITEM) differing |= orderAt(at) ^ orderAt(first);
  if (!differing) return;
  const shift = 56 - clz(differing | 255);
  distribute(first, end, shift);
  for (let start = first, stop = first; shift > 0 && start < end; start = stop) {
    const high = orderAt(start) >> shift;
    while (stop < end && orderAt(stop) >> shift === high) stop += ITEM;
    if (stop > start + ITEM) sortByOrder(start, stop);
  }
}

function orderByKey(item: Item, offset: usize): void {
  Varints.at = item.entry;
  const left = min(Varints.next() - (offset as u64), GOES_ON);
  const bytes = bswap<u64>(load<u64>(Varints.at + offset));
  item.order = (bytes & ~(u64.MAX_VALUE >> (min(left, STEP as u64) << 3))) | left;
}

/** Sorts each stretch of sorted items that tie, by their keys from an offset on. */
function breakTies(first: usize, end: usize, offset: usize): void {
  for (let start = first, stop = first; start < end; start = stop) {
    const order = orderAt(start);
    while (stop < end && orderAt(stop) === order) stop += ITEM;
    if (stop > start + ITEM && (offset === 0 || (order & 255) === GOES_ON)) sortByKey(start, stop, offset);
  }
}

function sortByKey(first: usize, end: usize, from: usize): void {
  let offset = from;
  // A long beginning that all share must not deepen the stack.
  do {
    for (let at = first; at < end; at += ITEM) orderByKey(changetype<Item>(at), offset);
    sortByOrder(first, end);
    offset += STEP;
  } while (orderAt(first) === orderAt(end - ITEM) && (orderAt(first) & 255) === GOES_ON);
  breakTies(first, end, offset);
}

/** Reads the entry at `Varints.at`. */
function readItem(item: Item, columns: u32): void {
  item.entry = Varints.at;
  const length = Varints.next() as usize;
  Varints.at += length;
  const coded = Varints.next();
  item.order = (coded >> 1) ^ (0 - (coded & 1)) ^ (i64.MAX_VALUE as u64);
  for (let column: u32 = 1; column < columns; column++) Varints.next();
  item.size = (Varints.at - item.entry) as u32;
}

/**
 * Returns a new block: its u32 size after that, then the sorted entries in pages of about `pageBytes`, each of which
 * begins with its u32 length.
 */
export function rankCounts(counts: usize, length: usize, columns: u32, pageBytes: usize): usize {
  let bytes: usize = 0;
  for (Varints.at = counts; Varints.at < counts + length; bytes += ITEM)
    readItem(changetype<Item>(memory.data(16)), columns);
  const items = allocate(2 * bytes);
  toSpare = bytes;
  Varints.at = counts;
  for (let at = items; at < items + bytes; at += ITEM) readItem(changetype<Item>(at), columns);
  sortByOrder(items, items + bytes);
  breakTies(items, items + bytes, 0);

  const block = allocate(length + 4 * (length / pageBytes + 2));
  let out = block + 4;
  for (let at = items; at < items + bytes; ) {
    const page = out;
    for (out += 4; at < items + bytes && out - page - 4 < pageBytes; at += ITEM) {
      copyKey(out, changetype<Item>(at).entry, changetype<Item>(at).size);
      out += changetype<Item>(at).size;
    }
    store<u32>(page, (out - page - 4) as u32);
  }
  store<u32>(block, (out - block - 4) as u32);
  release(items);
  return block;
}
