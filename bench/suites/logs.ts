// Every program is pinned to one core. The logs are a generated one with many distinct keys, and the corpus's real one,
// repeated. DuckDB computes six groupings in one pass, but no visitors, times, browsers, table or report. GoAccess computes
// all of its panels, on shorter logs, as it is slow. Their start-up and ours, on ten lines, is taken off, and `traffic`
// must agree with both.
import { deepStrictEqual, ok } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TrafficResult } from '../../functions/jobs/traffic/traffic.ts';
import { type Finding, megabytes, notMeasured, speedUp, timeRatio, under } from '../findings.ts';
import {
  CACHE,
  CLOSE_ROUNDS,
  cached,
  fanfold,
  inTurn,
  isInstalled,
  lessStartUp,
  type Measurement,
  measure,
  python,
  type Suite,
} from '../harness.ts';
import { generatedLog, realLog, writeDistinctPaths } from '../inputs/access-logs.ts';
import { country, mmdb, network } from '../inputs/mmdb.ts';

const LINES = 3_000_000;
const LINES_FOR_GOACCESS = 400_000;
const DISTINCT_PATHS = 10_000_000;
const REPEATED_PATHS = 10;
const PEER_OUTPUT = join(CACHE, `peer-${process.pid}`);

type Traffic = Measurement & { result: { jobs: { traffic: TrafficResult }; input: { bytes: number } } };

function runTraffic(...args: string[]): Traffic {
  return fanfold<{ traffic: TrafficResult }>(args, { cores: 1 });
}

/** Both sides on a log, each less its time on ten lines. */
function compare(
  log: string,
  tenLines: string,
  peer: (log: string) => Measurement,
  rounds?: number,
): [Traffic, Measurement] {
  const [ourStart, peerStart, ours, theirs] = inTurn(
    () => [runTraffic(tenLines), peer(tenLines), runTraffic(log), peer(log)],
    rounds,
  );
  return [{ ...ours, ...lessStartUp(ours, ourStart) }, lessStartUp(theirs, peerStart)];
}

function* againstDuckDb(label: string, log: string, tenLines: string, target?: number): Generator<Finding> {
  const [ours, peer] = compare(
    log,
    tenLines,
    (file) => measure([python(), 'bench/peers/duckdb_traffic.py', file], { cores: 1 }),
    CLOSE_ROUNDS,
  );
  const { traffic } = ours.result.jobs;
  const { path, ip, referrer, agent, status, day } = JSON.parse(peer.stdout);
  deepStrictEqual(
    [traffic.requests, traffic.bytes, traffic.uniquePaths, traffic.uniqueIps],
    [path.requests, path.bytes, path.distinct, ip.distinct],
  );
  const lists = [traffic.topPaths, traffic.topIps, traffic.topReferrers, traffic.topUserAgents];
  const maps = [traffic.status, traffic.byDay];
  deepStrictEqual(
    [
      ...lists.map((list) => list.map(({ count }) => count)),
      ...maps.map((map) => Object.values(map).sort((a, b) => b - a)),
    ],
    [path, ip, referrer, agent, status, day].map(({ topCounts }) => topCounts),
  );
  ok(traffic.requests >= LINES);
  const size = `${traffic.requests} lines, ${megabytes(ours.result.input.bytes)}`;
  yield { what: `The ${label}`, measured: `${size}, ${traffic.uniquePaths} paths, ${traffic.uniqueIps} addresses` };
  yield speedUp(`\`traffic\` against DuckDB, on the ${label}`, ours, peer, target);
}

function againstGoAccess(label: string, log: string, tenLines: string): Finding {
  const what = `\`traffic\` against GoAccess, on ${LINES_FOR_GOACCESS} lines of the ${label}`;
  if (!isInstalled('goaccess')) return notMeasured(what, 'goaccess is not installed');
  const report = `${PEER_OUTPUT}.json`;
  const flags = ['--log-format=COMBINED', '--no-global-config', '--no-progress', '-o', report];
  const [ours, peer] = compare(log, tenLines, (file) => measure(['goaccess', file, ...flags], { cores: 1 }));
  const { general } = JSON.parse(readFileSync(report, 'utf8'));
  rmSync(report);
  const { requests, bytes } = ours.result.jobs.traffic;
  deepStrictEqual([general.valid_requests, general.bandwidth], [requests, bytes]);
  return speedUp(what, ours, peer, 8);
}

/** Two databases of 65,536 networks each, which hold every address of the generated log: 250 countries, 16,384 systems. */
async function withGeoIp(log: string): Promise<Finding> {
  const codeOf = (id: number): string => String.fromCharCode(65 + Math.floor((id % 250) / 26), 65 + ((id % 250) % 26));
  const database = (name: string, entries: object[]): Promise<string> =>
    cached(name, (path) => {
      const ranges = Array.from({ length: 65_536 }, (_, id) => [
        `10.${id >> 8}.${id & 255}.0/24`,
        entries[id % entries.length],
      ]);
      writeFileSync(path, mmdb(Object.fromEntries(ranges)));
    });
  const countries = await database(
    'countries.mmdb',
    Array.from({ length: 250 }, (_, id) => country(codeOf(id))),
  );
  const networks = await database(
    'networks.mmdb',
    Array.from({ length: 16_384 }, (_, id) => network(id + 1, `Carrier ${id}`)),
  );
  const [plain, located] = inTurn(() => [runTraffic(log), runTraffic(log, '--geoip', countries, '--geoip', networks)]);
  const { requests, topCountries = [], located: known } = located.result.jobs.traffic;
  const inFirst = Number(execFileSync('awk', ['-F.', '($2 * 256 + $3) % 250 == 0 { n++ } END { print n }', log]));
  deepStrictEqual(
    [known, topCountries[0]],
    [
      { country: requests, network: requests },
      { key: codeOf(0), count: inFirst },
    ],
  );
  return timeRatio('`traffic` with `--geoip` of countries and networks, against plain `traffic`', located, plain, 1.3);
}

async function manyPaths(): Promise<Finding> {
  const log = await cached('distinct-paths.log', (path) => writeDistinctPaths(path, DISTINCT_PATHS, REPEATED_PATHS));
  const { result, peakMb } = fanfold<{ traffic: TrafficResult }>([log], { cores: 1 });
  const { requests, uniquePaths, topPaths } = result.jobs.traffic;
  deepStrictEqual([requests, uniquePaths], [DISTINCT_PATHS + REPEATED_PATHS, DISTINCT_PATHS]);
  deepStrictEqual(
    topPaths.map(({ count }) => count),
    topPaths.map((_, rank) => (rank < REPEATED_PATHS ? 2 : 1)),
  );
  return under('Peak memory of `traffic` on 10 million distinct paths, counted exactly', peakMb, 1000, 'MB');
}

export const suite: Suite = async function* ({ corpus, brief }) {
  const [tenLines, log] = [await generatedLog(10), await generatedLog(LINES)];
  yield* againstDuckDb('generated log', log, tenLines, 1.6);
  if (brief) return;
  yield againstGoAccess('generated log', await generatedLog(LINES_FOR_GOACCESS), tenLines);
  if (corpus) {
    yield* againstDuckDb('real log, repeated', await realLog(corpus, LINES), tenLines);
    yield againstGoAccess('real log, repeated', await realLog(corpus, LINES_FOR_GOACCESS), tenLines);
  } else {
    yield notMeasured('A real log', 'it needs FANFOLD_CORPUS');
  }
  yield await withGeoIp(log);
  yield await manyPaths();
};
