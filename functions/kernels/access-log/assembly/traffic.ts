// Counts a batch of requests, one table at a time.
import { KeyTable } from '../../keys/assembly/key-table';
import { ENTRY, findEntries, LENGTH } from '../../keys/assembly/lookups';
import { withoutPort } from './address';
import { Request } from './batch';
import { requestCount } from './parse';
import { afterLast, byteAt, COLON, find, findEither, isLetter, SLASH, startsWith } from './scan';
import {
  BATCH_REQUESTS,
  BYTES_SENT,
  DURATION_US,
  FIRST_BIN,
  PathColumn,
  QUARTER_MS,
  Role,
  STATUS,
  Tally,
  TIME_MS,
  UNUSED_FORWARDED,
} from './shared';
import { add, COUNTS, DURATIONS, SIZES, Traffic } from './tallies';
import { countVisit, storeLatestVisitors } from './visitors';

const LONGEST_HOST = 255;
const KEY = memory.data(LONGEST_HOST + 16);
/** The requests of the batch that are in range: each one's pointer, and its quarter's entry. */
const KEPT = memory.data(BATCH_REQUESTS * 8);
/** For each of those, its lookup in one table. */
const LOOKUPS = memory.data(BATCH_REQUESTS * 16);
/** For each of those, its agent's entry. */
const AGENTS = memory.data(BATCH_REQUESTS * 4);
const FIRST_ERROR = 400;
// A quarter's scratch columns. No hour's bit is 0, so 0 marks a quarter that is not yet placed.
const DAY = 32;
const HOUR_BIT = 40;

function increment(counts: usize, index: i32): void {
  store<u32>(counts + (index << 2), load<u32>(counts + (index << 2)) + 1);
}

function binOf(value: f64): i32 {
  return value > 0 ? ((reinterpret<u64>(value) >> 45) as i32) - FIRST_BIN : 0;
}

function bytesOf(request: Request): i64 {
  return max(request.number(BYTES_SENT), 0) as i64;
}

function keptRequest(index: i32): Request {
  return load<Request>(KEPT + (index << 3));
}

function keptQuarter(index: i32): usize {
  return load<u32>(KEPT + (index << 3), 4) as usize;
}

function quarterEntry(traffic: Traffic, quarter: i32): usize {
  store<i32>(KEY, quarter);
  return traffic.table(Tally.Quarters).entry(KEY, 4);
}

export function placeQuarter(traffic: Traffic, quarter: i32, day: i32, hourBit: f64): void {
  const entry = quarterEntry(traffic, quarter);
  store<i32>(entry, day, DAY);
  store<i64>(entry, hourBit as i64, HOUR_BIT);
}

let kept = 0;

/** Picks out the requests in range from one on. It stops at one whose quarter needs `placeQuarter`, and returns its index. */
export function keepRequests(traffic: Traffic, first: i32): i32 {
  if (first === 0) kept = 0;
  let last = i32.MIN_VALUE;
  let entry: usize = 0;
  for (let index = first; index < requestCount; index++) {
    const request = Request.at(index);
    if (!request.isWithin(traffic.from, traffic.to)) continue;
    const quarter = floor(request.number(TIME_MS) / (QUARTER_MS as f64)) as i32;
    if (quarter !== last) entry = quarterEntry(traffic, quarter);
    if (!load<i64>(entry, HOUR_BIT)) return index;
    last = quarter;
    store<Request>(KEPT + (kept << 3), request);
    store<u32>(KEPT + (kept++ << 3), entry as u32, 4);
  }
  return requestCount;
}

/** The entry that `lookUp` found for a request, or 0 if it has no key. */
function entryFor(index: i32): usize {
  return load<u32>(LOOKUPS + (index << 4), ENTRY) as usize;
}

function lookUp(table: KeyTable, role: Role): void {
  for (let index = 0; index < kept; index++) {
    const length = keptRequest(index).length(role);
    store<u32>(LOOKUPS + (index << 4), length ? (keptRequest(index).text(role) as u32) : 0);
    store<u32>(LOOKUPS + (index << 4), length, LENGTH);
  }
  findEntries(table, LOOKUPS, LOOKUPS + (kept << 4));
}

/** Counts requests by one of their texts, and their bytes where the table has a column for them. */
function countText(table: KeyTable, role: Role): void {
  lookUp(table, role);
  const hasBytes = table.columns > 1;
  for (let index = 0; index < kept; index++) {
    const entry = entryFor(index);
    if (!entry) continue;
    add(entry, 1);
    if (hasBytes) add(entry + 8, bytesOf(keptRequest(index)));
  }
}

/** For a text that is mostly the same as in the request before. */
function countRepeated(table: KeyTable, role: Role): void {
  let entry: usize = 0;
  for (let index = 0; index < kept; index++) {
    const request = keptRequest(index);
    const length = request.length(role);
    if (!length) continue;
    if (!entry || !table.hasKey(entry, request.text(role), length)) entry = table.entry(request.text(role), length);
    add(entry, 1);
    if (table.columns > 1) add(entry + 8, bytesOf(request));
  }
}

function countPaths(traffic: Traffic): void {
  countText(traffic.table(Tally.Paths), Role.Path);
  for (let index = 0; index < kept; index++) {
    const entry = entryFor(index);
    if (!entry) continue;
    const request = keptRequest(index);
    add(entry + PathColumn.Errors * 8, (request.number(STATUS) >= FIRST_ERROR) as i64);
    add(entry + PathColumn.NotFound * 8, (request.number(STATUS) === 404) as i64);
    if (request.number(DURATION_US) < 0) continue;
    const duration = request.number(DURATION_US) as i64;
    const longest = entry + PathColumn.LongestMicroseconds * 8;
    add(entry + PathColumn.Timed * 8, 1);
    add(entry + PathColumn.Microseconds * 8, duration);
    store<i64>(longest, max(load<i64>(longest), duration));
  }
}

function countClients(traffic: Traffic): void {
  countText(traffic.table(Tally.Agents), Role.Agent);
  for (let index = 0; index < kept; index++) store<u32>(AGENTS + (index << 2), entryFor(index) as u32);
  countText(traffic.table(Tally.Ips), Role.Ip);
  for (let index = 0; index < kept; index++) {
    if (!entryFor(index)) continue;
    const agent = load<u32>(AGENTS + (index << 2)) as usize;
    const quarter = keptQuarter(index);
    inline.always(countVisit(traffic, entryFor(index), agent, load<i32>(quarter, DAY), load<u32>(quarter, HOUR_BIT)));
  }
}

/** Counts what `keepRequests` picked out. */
export function countRequests(traffic: Traffic): void {
  const base = changetype<usize>(traffic);
  traffic.requests += kept;
  for (let index = 0; index < kept; index++) {
    const request = keptRequest(index);
    const quarter = keptQuarter(index);
    const time = request.number(TIME_MS) as i64;
    add(quarter, 1);
    add(quarter + 8, bytesOf(request));
    store<i64>(quarter, min(load<i64>(quarter, 16), time), 16);
    store<i64>(quarter, max(load<i64>(quarter, 24), time), 24);
    increment(base + COUNTS, (request.number(STATUS) as i32) + 1);
    if (request.number(BYTES_SENT) >= 0) increment(base + SIZES, binOf(request.number(BYTES_SENT)));
    if (request.number(DURATION_US) >= 0) increment(base + DURATIONS, binOf(request.number(DURATION_US) / 1000));
    traffic.forwarded += request.number(UNUSED_FORWARDED) as u32;
  }
  countClients(traffic);
  countPaths(traffic);
  countText(traffic.table(Tally.Referrers), Role.Referrer);
  countRepeated(traffic.table(Tally.Hosts), Role.Host);
  countRepeated(traffic.table(Tally.Methods), Role.Method);
}

function countSite(sites: KeyTable, referrer: usize, end: usize, counts: usize): void {
  const colon = find(referrer, end, COLON);
  if (!startsWith(colon, end, '://')) return;
  const authorityEnd = find(colon + 3, findEither(colon + 3, end, SLASH, 63), 35);
  const host = afterLast(colon + 3, authorityEnd, 64);
  const length = (withoutPort(host, authorityEnd, false) - host) as i32;
  if (length === 0 || length > LONGEST_HOST) return;
  for (let at = 0; at < length; at++) {
    const byte = byteAt(host + at);
    store<u8>(KEY + at, (isLetter(byte) ? byte | 32 : byte) as u8);
  }
  const entry = sites.entry(KEY, length);
  add(entry, load<i64>(counts));
  add(entry + 8, load<i64>(counts, 8));
}

/** Adds up the referrers by their host, once for each distinct one, in the order of memory. */
function countSites(traffic: Traffic): void {
  const table = traffic.table(Tally.Referrers);
  for (let chunk = table.chunk, stop = table.next; chunk; stop = load<usize>(chunk, 4), chunk = load<usize>(chunk)) {
    for (let entry = chunk + 8; entry < stop; entry = table.after(entry)) {
      const referrer = table.key(entry);
      countSite(traffic.table(Tally.Sites), referrer, referrer + table.keyLength(entry), entry);
    }
  }
}

/** Fills the tables that follow from the others. */
export function endCounting(traffic: Traffic): void {
  countSites(traffic);
  storeLatestVisitors(traffic);
}
