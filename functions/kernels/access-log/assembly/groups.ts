// A query's GROUP BY one text, without a string for each request.
import { KeyTable } from '../../keys/assembly/key-table';
import { ENTRY, findEntries, LENGTH, LOOKUP_BYTES } from '../../keys/assembly/lookups';
import { Request } from './batch';
import { BATCH_REQUESTS, Role } from './shared';

/** One for each row. */
const LOOKUPS = memory.data(BATCH_REQUESTS * 16);

export function createGroups(columns: u32, operations: u64): KeyTable {
  return KeyTable.create(columns, operations);
}

export function freeGroups(table: KeyTable): void {
  table.free();
}

/**
 * A row is an f64 for each of the table's columns: its request's index, since the first column counts rows, and then
 * the others' values, with NaN for none. A missing text is the empty key.
 */
export function countGroups(table: KeyTable, role: Role, rows: usize, count: u32): void {
  const size = (table.columns as usize) << 3;
  const end = LOOKUPS + (count as usize) * LOOKUP_BYTES;
  for (let row = rows, at = LOOKUPS; at < end; row += size, at += LOOKUP_BYTES) {
    const request = Request.at(load<f64>(row) as i32);
    const length = request.length(role);
    store<u32>(at, length ? request.text(role) : LOOKUPS);
    store<u32>(at, length, LENGTH);
  }
  findEntries(table, LOOKUPS, end);
  for (let row = rows, at = LOOKUPS; at < end; row += size, at += LOOKUP_BYTES) {
    const entry = load<u32>(at, ENTRY) as usize;
    store<i64>(entry, load<i64>(entry) + 1);
    for (let column: u32 = 1; column < table.columns; column++) {
      const value = load<f64>(row + ((column as usize) << 3));
      if (value > -Infinity) table.update(entry, column, value as i64);
    }
  }
}
