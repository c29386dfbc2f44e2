// Small logs are consecutive stretches of one log: the corpus's real one, repeated, or else the generated one. Their
// answer must equal that of the same lines in one file. Local times are CPU times of the whole command, on one core.
import { deepStrictEqual, ok } from 'node:assert';
import { execFile, execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { mapLimited } from '../../functions/common/concurrency.ts';
import { MIB } from '../../functions/common/limits.ts';
import type { ResultDocument } from '../../functions/engine/result.ts';
import type { TrafficResult } from '../../functions/jobs/traffic/traffic.ts';
import { RoutedStore } from '../../functions/storage/routed-store.ts';
import { Session } from '../../local-runner/session/session.ts';
import { builtRelease, hasLastRelease } from '../../scripts/last-release.ts';
import { atMost, type Finding, megabytes, notMeasured, timeRatio } from '../findings.ts';
import { CACHE, cached, cpuOf, fanfold, inTurn, OUT, ROUNDS, type Suite, timedFrom } from '../harness.ts';
import { generatedLog } from '../inputs/access-logs.ts';
import { countingProxy } from '../inputs/counting-proxy.ts';
import { smallLogName, smallLogsOf, writeSmallLog } from '../inputs/small-logs.ts';

const [ON_S3, ON_DISK] = [5000, 20_000];
const LINES_EACH = 20;
const TASKS = 100;

type Jobs = { traffic: TrafficResult };
type SmallLogs = (index: number) => Buffer;

const numbers = (length: number): number[] => Array.from({ length }, (_, index) => index);

async function* onS3(logAt: SmallLogs): AsyncGenerator<Finding> {
  const what = '5,000 small logs on MinIO: requests on our own objects';
  const server = process.env.MINIO && process.env.AWS_ENDPOINT_URL;
  if (!server) return yield notMeasured(what, 'run the benchmark under `test/with-minio`');
  const [input, own] = ['input', 'own'].map((name) => `bench-${name}-${process.pid}`);
  for (const Bucket of [input, own])
    await new S3Client({ forcePathStyle: true }).send(new CreateBucketCommand({ Bucket }));
  const store = new RoutedStore();
  const drop = (index: number): Promise<void> => store.put(`s3://${input}/${smallLogName(index)}`, logAt(index));
  const proxy = await countingProxy(server);
  const ownRequests = async (files: number, read: number): Promise<number> => {
    const args = [
      'run',
      `s3://${input}/`,
      '--out',
      `s3://${own}/out`,
      '--endpoint',
      proxy.endpoint,
      '--workers',
      '2',
      '--json',
    ];
    const { stdout } = await promisify(execFile)(process.execPath, ['dist/cli.js', ...args], { maxBuffer: 1 << 30 });
    const { jobs, run, input: found }: ResultDocument<Jobs> = JSON.parse(stdout);
    deepStrictEqual([jobs.traffic.requests + found.badRecords, run.filesRead], [files * LINES_EACH, read]);
    return proxy.paths.splice(0).filter((path) => path.startsWith(`/${own}`)).length;
  };
  try {
    await mapLimited(numbers(ON_S3), 16, drop);
    yield atMost(what, await ownRequests(ON_S3, ON_S3), 250);
    await drop(ON_S3);
    yield atMost('Then one more file', await ownRequests(ON_S3 + 1, 1), 60);
  } finally {
    proxy.close();
  }
}

function bytesOnDisk(folder: string): number {
  return Number.parseInt(execFileSync('du', ['-sB1', folder], { encoding: 'utf8' }), 10);
}

async function* onDisk(name: string, logAt: SmallLogs): AsyncGenerator<Finding> {
  const folder = await cached(`small-${name}`, (path) => {
    for (const index of numbers(ON_DISK)) writeSmallLog(path, index, logAt(index));
  });
  const whole = await cached(`small-${name}.log`, (path) =>
    writeFileSync(path, Buffer.concat(numbers(ON_DISK).map(logAt))),
  );
  let kept = 0;
  const [one, many, oneMore] = inTurn(() => {
    rmSync(join(folder, smallLogName(ON_DISK)), { force: true });
    const first = [whole, folder].map((input) => fanfold<Jobs>([input], { cores: 1 }));
    kept = bytesOnDisk(OUT);
    writeSmallLog(folder, ON_DISK, logAt(0));
    return [...first, fanfold<Jobs>([folder], { cores: 1, reuse: true })];
  });
  deepStrictEqual(many.result.jobs, one.result.jobs);
  const { run, jobs } = oneMore.result;
  deepStrictEqual([run.filesRead, jobs.traffic.requests], [1, one.result.jobs.traffic.requests + LINES_EACH]);
  const { bytes } = one.result.input;
  yield timeRatio(
    `20,000 local logs of ${LINES_EACH} ${name} lines, against the same in one file`,
    cpuOf(many),
    cpuOf(one),
    6,
  );
  yield timeRatio('Then one more file', cpuOf(oneMore), cpuOf(one), 2);
  const measured = `${(kept / bytes).toFixed(2)}× (${megabytes(kept)} against ${megabytes(bytes)})`;
  yield { what: 'What is kept on disk, against the input', measured, target: '≤ 3×', met: kept <= 3 * bytes };
}

/** The task that stalls is the last, which is the worst case: nothing is left to do while it is noticed. */
async function withAStall(log: string): Promise<Finding> {
  const marker = join(CACHE, 'stalled');
  const text = readFileSync(log).subarray(0, 8 * MIB);
  const lines = Buffer.concat([Buffer.from('Plain lines\n'), text.subarray(0, text.lastIndexOf('\n') + 1)]);
  const folder = await cached('stalling', (path) => {
    mkdirSync(path);
    for (const index of numbers(TASKS)) {
      const last = Buffer.from(index === TASKS - 1 ? `stall ${marker}\n` : 'go on\n');
      writeFileSync(join(path, `${1000 + index}.txt`), Buffer.concat([lines, last]));
    }
  });
  const timeRun = async (stalls: boolean): Promise<number> => {
    rmSync(OUT, { recursive: true, force: true });
    if (stalls) rmSync(marker, { force: true });
    else writeFileSync(marker, '');
    const start = performance.now();
    const session = await Session.open({
      inputs: [folder],
      jobs: ['bench/inputs/stalling.ts'],
      out: OUT,
      workers: 2,
      splitSize: 16 * MIB,
    });
    const tuning = { ...session.request.tuning, maxTaskBytes: 9 * MIB };
    let mapped = 0;
    const { jobs } = await session
      .run({ tuning }, { planned: ({ next, tasks }) => (mapped += next === 'map' ? tasks : 0) })
      .finally(() => session.close());
    deepStrictEqual([mapped, jobs.stalling], [TASKS, TASKS * lines.toString('latin1').split('\n').length]);
    ok(existsSync(marker));
    return (performance.now() - start) / 1000;
  };
  const [smooth, stalled]: number[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    smooth.push(await timeRun(false));
    stalled.push(await timeRun(true));
  }
  return timeRatio(
    "One task in 100 stalls for good: the run's time, two cores",
    timedFrom(stalled),
    timedFrom(smooth),
    2,
  );
}

function* againstRelease(what: string, args: string[], figureOf: (jobs: never) => unknown): Iterable<Finding> {
  const cli = join(builtRelease(), 'dist/cli.js');
  const [now, before] = inTurn(() => [fanfold<never>(args, { cores: 1 }), fanfold<never>(args, { cores: 1, cli })]);
  deepStrictEqual(figureOf(now.result.jobs), figureOf(before.result.jobs));
  yield timeRatio(`${what}, against the last release`, cpuOf(now), cpuOf(before), 1);
}

export const suite: Suite = async function* ({ corpus }) {
  const generated = await generatedLog(ON_DISK * LINES_EACH);
  const real = corpus && join(corpus, 'logs/apache-combined.log');
  yield* onS3(smallLogsOf(real ?? generated, LINES_EACH));
  if (real) yield* onDisk('real', smallLogsOf(real, LINES_EACH));
  yield* onDisk('generated', smallLogsOf(generated, LINES_EACH));
  yield await withAStall(generated);

  if (!hasLastRelease()) return yield notMeasured('Large files', "it needs git's history");
  const log = await generatedLog(1_000_000);
  yield* againstRelease('`traffic` on one log of a million lines', [log], ({ traffic }: Jobs) => [
    traffic.bytes,
    traffic.uniquePaths,
  ]);
  if (!corpus) return;
  const archive = await cached('pages-25.warc.gz', (path) =>
    writeFileSync(path, Buffer.concat(Array(25).fill(readFileSync(join(corpus, 'warc/pages.warc.gz'))))),
  );
  yield* againstRelease(
    '`images` on one archive, 1 GB unpacked',
    [archive, '--job', 'images'],
    ({ images }: { images: { sized: number } }) => images.sized,
  );
};
