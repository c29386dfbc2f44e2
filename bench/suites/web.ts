// The input is `pages.warc.gz` of the corpus, or the `.warc.gz` given by `--archive`, repeated to over 2 GB unpacked.
// Our counts must be those of one copy times the copies, and one copy's those of `expected.json`. Peers must come near
// them: a regular expression differs from a parser on odd markup.
import { deepStrictEqual, ok } from 'node:assert';
import { createReadStream, mkdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { digest } from '../../functions/common/values.ts';
import type { ImagesResult } from '../../functions/jobs/images.ts';
import { type Finding, megabytes, notMeasured, seconds, speedUp, timeRatio, under } from '../findings.ts';
import {
  CLOSE_ROUNDS,
  cached,
  cpuOf,
  fanfold,
  inTurn,
  isInstalled,
  lessStartUp,
  type Measurement,
  measure,
  OUT,
  python,
  type Suite,
  timed,
} from '../harness.ts';
import { onePage } from '../inputs/one-page.ts';

const UNPACKED_BYTES = 2e9;
const SPARK_FILES = 4;
const THREE_JOBS = ['--job', 'images', '--job', 'words', '--job', 'crawl'];

type Jobs = { images: ImagesResult; words: { words: number } };
type Counts = { pages: number; images: number; sized: number; totalPixels: number };

async function repeat(archive: string, copies: number, path: string): Promise<void> {
  for (let copy = 0; copy < copies; copy++) await writeFile(path, createReadStream(archive), { flag: 'a' });
}

function countsOf({ pages, images, sized, totalPixels }: Counts, copies = 1): Counts {
  return { pages: pages * copies, images: images * copies, sized: sized * copies, totalPixels: totalPixels * copies };
}

function gunzip(file: string): Measurement {
  return measure([timed.node, 'bench/peers/gunzip.mjs', file], { cores: 1 });
}

/** Shows what a second core is worth on this machine to two processes that share nothing. */
function twoGunzips(file: string): Measurement {
  const both = 'taskset -c 0 "$@" & taskset -c 1 "$@"; wait';
  return measure(['sh', '-c', both, 'sh', timed.node, 'bench/peers/gunzip.mjs', file], { cores: 2 });
}

/** Runs a peer, and checks that each count that it prints is near ours. */
function peer(script: string, input: string, cores: number, ours: Partial<Counts>): Measurement {
  const env = { PYSPARK_PYTHON: python(), SPARK_LOCAL_IP: '127.0.0.1' };
  const measured = measure([python(), '-B', `bench/peers/${script}`, input], { cores, env });
  const counts: Record<string, number> = JSON.parse(measured.stdout);
  for (const [name, count] of Object.entries(ours)) {
    ok(
      Math.abs(counts[name] - count) <= count * 0.1,
      `${script} counts ${counts[name]} ${name}, and we count ${count}`,
    );
  }
  return measured;
}

function demo(): Finding {
  const [run] = inTurn(() => {
    rmSync(OUT, { recursive: true, force: true });
    return [measure(['npm', 'run', 'local', '--', './fixtures', '--out', OUT], { cores: 2 })];
  });
  return under('`npm run local -- ./fixtures`, two cores', run.wall, 2, 's');
}

export const suite: Suite = async function* ({ corpus, archive: named, brief }) {
  if (!brief) yield demo();
  const archive = named ?? (corpus && join(corpus, 'warc/pages.warc.gz'));
  if (!archive) return yield notMeasured('The rest', 'give `--archive FILE.warc.gz`, or set FANFOLD_CORPUS');

  const one = fanfold<Jobs>([archive, ...THREE_JOBS], { cores: 2 }).result.jobs;
  if (!named) {
    const expected = JSON.parse(readFileSync(join(archive, '../../expected.json'), 'utf8'))['warc/pages.warc.gz'];
    deepStrictEqual(countsOf(one.images), countsOf(expected));
  }
  const unpacked = Number(gunzip(archive).stdout);
  const tenth = Math.ceil(UNPACKED_BYTES / unpacked / 10);
  const name = `web-${digest(resolve(archive), statSync(archive).size)}`;
  const repeated = (copies: number): Promise<string> =>
    cached(`${name}-${copies}.warc.gz`, (path) => repeat(archive, copies, path));
  const [small, file] = [await repeated(tenth), await repeated(10 * tenth)];
  const tiny = await onePage();
  const { pages, images: imageCount, sized } = countsOf(one.images, 10 * tenth);
  const size = `${megabytes(statSync(file).size)}, ${megabytes(unpacked * 10 * tenth)} unpacked`;
  if (!brief) yield { what: 'Input', measured: `${pages} real pages, ${size}` };

  const ours = (input: string, copies: number, cores: number, jobs = ['--job', 'images']): Measurement => {
    const run = fanfold<Jobs>([input, ...jobs], { cores });
    deepStrictEqual(countsOf(run.result.jobs.images), countsOf(one.images, copies));
    if (jobs === THREE_JOBS) deepStrictEqual(run.result.jobs.words.words, one.words.words * copies);
    return run;
  };
  const [
    alone,
    fastWarc,
    onTwo,
    three,
    bare,
    onATenth,
    starting,
    peerStarting,
    twoStarting,
    threeStarting,
    bareStarting,
    pair,
  ] = inTurn(
    () => [
      ours(file, 10 * tenth, 1),
      peer('images_fastwarc.py', file, 1, { pages, images: imageCount, sized }),
      ours(file, 10 * tenth, 2),
      ours(file, 10 * tenth, 1, THREE_JOBS),
      gunzip(file),
      ours(small, tenth, 1),
      fanfold([tiny, '--job', 'images'], { cores: 1 }),
      peer('images_fastwarc.py', tiny, 1, { pages: 1 }),
      fanfold([tiny, '--job', 'images'], { cores: 2 }),
      fanfold([tiny, ...THREE_JOBS], { cores: 1 }),
      gunzip(tiny),
      ...(brief ? [] : [twoGunzips(file)]),
    ],
    CLOSE_ROUNDS,
  );
  const images = lessStartUp(alone, starting);
  const unpacking = cpuOf(lessStartUp(bare, bareStarting));
  yield {
    what: "Start-up, which the next rows leave out: ours; FastWARC's",
    measured: `${seconds(starting)}; ${seconds(peerStarting)}`,
  };
  yield speedUp('`images` against FastWARC with regexes on bytes', images, lessStartUp(fastWarc, peerStarting), 1.25);
  yield timeRatio('`images`, CPU time against a bare `node:zlib` gunzip', cpuOf(images), unpacking, 1.35);
  yield timeRatio(
    '`images`, `words` and `crawl` together, the same',
    cpuOf(lessStartUp(three, threeStarting)),
    unpacking,
    1.7,
  );
  yield speedUp('`images` on one `.warc.gz`, two cores against one', lessStartUp(onTwo, twoStarting), images, 1.8);
  if (brief) return;
  const eachOfTwo = { wall: pair.wall / 2, spread: pair.spread / 2 };
  yield speedUp(
    'What a second core gives another program: two bare gunzips at once, each at half their time',
    eachOfTwo,
    bare,
  );
  yield timeRatio('`images` on all of the input against a tenth', images, lessStartUp(onATenth, starting), 11);
  yield under('Peak memory of the whole process with one worker', alone.peakMb, 400, 'MB');

  const what = `\`images\` against PySpark \`local[2]\` with FastWARC, ${SPARK_FILES} tenths, two cores, with start-up`;
  if (!isInstalled('java')) return yield notMeasured(what, 'Java is not installed');
  const folder = await cached(`${name}-${tenth}-parts`, async (path) => {
    mkdirSync(path);
    for (let part = 0; part < SPARK_FILES; part++) await repeat(archive, tenth, join(path, `${part}.warc.gz`));
  });
  const inFolder = { pages: one.images.pages * tenth * SPARK_FILES };
  const sides = inTurn(() => [ours(folder, tenth * SPARK_FILES, 2), peer('images_spark.py', folder, 2, inFolder)]);
  yield speedUp(what, ...sides, 5);
};
