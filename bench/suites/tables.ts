// Two logs: a generated one, and the corpus's real one, repeated, without its one line that is cut short.
// Each side's start-up, on ten lines, is taken off. For Parquet, DuckDB writes the same fourteen columns with its
// defaults, and must find the same rows in both files. Two cores must give the same answer as one.
import { deepStrictEqual, strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { TrafficResult } from '../../functions/jobs/traffic/traffic.ts';
import { type Finding, megabytes, notMeasured, seconds, speedUp } from '../findings.ts';
import {
  CACHE,
  CLOSE_ROUNDS,
  cached,
  fanfold,
  inTurn,
  lessStartUp,
  measure,
  OUT,
  python,
  type Suite,
} from '../harness.ts';
import { generatedLog, realLog } from '../inputs/access-logs.ts';

const LINES = 1_500_000;
const FILES_IN_THE_ZIP = 8;
const LARGEST_SIZE_RATIO = 1.3;
const PEER_FILE = join(CACHE, `peer-${process.pid}.parquet`);

const FINGERPRINT = `import duckdb, sys
rows = "SELECT * REPLACE (epoch_ms(date_time) AS date_time) FROM read_parquet($1)"
print(duckdb.sql(f"SELECT count(*), sum(hash(r)) FROM ({rows}) r", params=sys.argv[1:]).fetchall())`;

function writeZip(path: string, log: string): void {
  const folder = `${path}.files`;
  mkdirSync(folder, { recursive: true });
  execFileSync('split', ['-n', `l/${FILES_IN_THE_ZIP}`, log, join(folder, 'access-')]);
  execFileSync('python3', ['-m', 'zipfile', '-c', path, folder]);
  rmSync(folder, { recursive: true });
}

function* toParquet(label: string, log: string, tenLines: string): Generator<Finding> {
  const ours = (input: string) => fanfold([input, '--job', 'requests', '--format', 'parquet'], { cores: 1 });
  const peer = (input: string) => measure([python(), 'bench/peers/duckdb_parquet.py', input, PEER_FILE], { cores: 1 });
  const [ourStart, peerStart, our, their] = inTurn(() => [ours(tenLines), peer(tenLines), ours(log), peer(log)]);
  const files = [join(OUT, 'requests/requests.parquet'), PEER_FILE];
  const [ourRows, peerRows] = files.map((file) => `${execFileSync(python(), ['-c', FINGERPRINT, file])}`);
  strictEqual(ourRows, peerRows);
  const [ourSize, peerSize] = files.map((file) => statSync(file).size);
  rmSync(PEER_FILE);
  const what = `${label} of ${megabytes(statSync(log).size)} to Parquet, against DuckDB`;
  yield speedUp(what, lessStartUp(our, ourStart), lessStartUp(their, peerStart), 0.8);
  yield {
    what: "The size of that file, against DuckDB's",
    measured: `${(ourSize / peerSize).toFixed(2)}× (${megabytes(ourSize)} against ${megabytes(peerSize)})`,
    target: `≤ ${LARGEST_SIZE_RATIO}×`,
    met: ourSize <= LARGEST_SIZE_RATIO * peerSize,
  };
}

function onTwoCores(what: string, file: string, tenLines: string, atLeast?: number): Finding {
  const on = (cores: number, input = file) => fanfold<{ traffic: TrafficResult }>([input], { cores });
  const [oneStart, twoStart, one, two] = inTurn(() => [on(1, tenLines), on(2, tenLines), on(1), on(2)], CLOSE_ROUNDS);
  deepStrictEqual(two.result.jobs, one.result.jobs);
  deepStrictEqual([one.result.input.badRecords, one.result.jobs.traffic.requests >= LINES], [0, true]);
  const finding = speedUp(
    `${what}, two cores against one`,
    lessStartUp(two, twoStart),
    lessStartUp(one, oneStart),
    atLeast,
  );
  const whole = `whole commands ${(one.wall / two.wall).toFixed(2)}×, for ${seconds(two.cpu)} of CPU against ${seconds(one.cpu)}`;
  return { ...finding, measured: `${finding.measured}; ${whole}` };
}

function gzipped(log: string): Promise<string> {
  return cached(`${basename(log)}.gz`, (path) => execFileSync('sh', ['-c', 'gzip <"$0" >"$1"', log, path]));
}

export const suite: Suite = async function* ({ corpus, brief }) {
  const tenLines = await generatedLog(10);
  const logs = [{ name: 'generated log', of: generatedLog }];
  if (!corpus) yield notMeasured('A real log', 'it needs FANFOLD_CORPUS');
  else if (!brief) logs.push({ name: 'real log, repeated,', of: (lines) => realLog(corpus, lines) });
  for (const { name, of } of logs) {
    yield* toParquet(`A ${name}`, await of(LINES), tenLines);
    const large = await of(2 * LINES);
    const what = `\`traffic\` on a ${name} of ${megabytes(statSync(large).size)} as one \`.log.gz\``;
    yield onTwoCores(what, await gzipped(large), tenLines, 1.4);
  }
  if (brief) return;
  const generated = await generatedLog(LINES);
  const zip = await cached(`${basename(generated)}.zip`, (path) => writeZip(path, generated));
  yield onTwoCores(`\`traffic\` on the generated log as a zip of ${FILES_IN_THE_ZIP} files`, zip, tenLines);
};
