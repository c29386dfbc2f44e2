import { KeyTable } from '../../keys/assembly/key-table';
import { ENTRY, findEntries, LENGTH, LOOKUP_BYTES } from '../../keys/assembly/lookups';
import { Words } from './scanner';

export { drainTable } from '../../keys/assembly/keyed-counts';
export { allocate, release } from '../../shared/assembly/memory';
export { foldText } from './fold';

// An entry's columns. The last is scratch.
const COUNT = 0;
const DOCUMENTS = 8;
const LAST_DOCUMENT = 16;

const BATCH_BYTES: usize = 128 * LOOKUP_BYTES;
const batch = memory.data(<i32>BATCH_BYTES, 16);

let document: i64 = 0;

export function createTable(): KeyTable {
  return KeyTable.create(2, 0, 1);
}

export function freeTable(table: KeyTable): void {
  table.free();
}

function countWord(entry: usize): void {
  const isFirst = load<i64>(entry, LAST_DOCUMENT) !== document;
  store<i64>(entry, load<i64>(entry, COUNT) + 1, COUNT);
  store<i64>(entry, load<i64>(entry, DOCUMENTS) + (isFirst as i64), DOCUMENTS);
  store<i64>(entry, document, LAST_DOCUMENT);
}

/** Fills `batch` with lookups, and returns where they end. */
function gatherWords(): usize {
  let at = batch;
  for (; at < batch + BATCH_BYTES && Words.next(); at += LOOKUP_BYTES) {
    store<u32>(at, Words.start);
    store<u32>(at, Words.length, LENGTH);
  }
  return at;
}

/** Counts one document's words, and returns its number of sentences. */
export function countWords(table: KeyTable, text: usize, length: usize, folded: usize): u32 {
  document++;
  Words.open(text, length, folded);
  for (let end = gatherWords(); end > batch; end = gatherWords()) {
    findEntries(table, batch, end);
    for (let at = batch; at < end; at += LOOKUP_BYTES) inline.always(countWord(load<u32>(at, ENTRY)));
  }
  return Words.sentences;
}
