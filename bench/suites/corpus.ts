// The job `corpus` and its steps, on one core. Main text is scored on the sites that its model was not trained on, and
// timed from a page's bytes in memory to its text. The whole job is a command, less its start-up. Times are CPU time.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { CorpusResult } from '../../functions/jobs/corpus/result.ts';
import { seeded } from '../../functions/jobs/topics/random.ts';
import { f1, type LabelledPage, mean, readLabelledPages } from '../../scripts/main-text/pages.ts';
import { type Finding, notMeasured, speedUp, timeRatio } from '../findings.ts';
import {
  CACHE,
  cached,
  cpuOf,
  fanfold,
  inTurn,
  lessStartUp,
  type Measurement,
  measure,
  OUT,
  python,
  type Suite,
} from '../harness.ts';
import { declarations } from '../inputs/declarations.ts';
import { onePage } from '../inputs/one-page.ts';

const ONE_CORE = { cores: 1 };
const SHORTEST_COPY = 200;
const FEWER_DOCUMENTS = 100_000;

interface Titled {
  title: string;
  text: string;
}

function jsonLines(documents: readonly Titled[]): string {
  return documents.map((document) => `${JSON.stringify(document)}\n`).join('');
}

function runCorpus(input: string, ...flags: string[]): Measurement & CorpusResult {
  const run = fanfold<{ corpus: CorpusResult }>([input, '--job', 'corpus', '--format', 'jsonl', ...flags], ONE_CORE);
  return { ...run, ...run.result.jobs.corpus };
}

function lastRows(): (Titled & { language: string })[] {
  const lines = readFileSync(join(OUT, 'corpus/documents.jsonl'), 'utf8').trimEnd().split('\n');
  return lines.map((line) => JSON.parse(line));
}

function share(what: string, part: number, whole: number, atLeast: number): Finding {
  const percent = (100 * part) / whole;
  return { what, measured: `${percent.toFixed(1)}% of ${whole}`, target: `≥ ${atLeast}%`, met: percent >= atLeast };
}

async function* mainText(pages: readonly LabelledPage[]): AsyncGenerator<Finding> {
  const input = await cached('corpus-held-back.json', (path) =>
    writeFileSync(path, JSON.stringify(pages.map(({ html }) => html.toString()))),
  );
  const commands = [
    [process.execPath, '--import', 'tsx', 'bench/inputs/time-main-text.ts'],
    [python(), 'bench/peers/main_text.py', 'resiliparse'],
  ];
  const extract = (command: string[]): Measurement & { scores: number[] } => {
    const run = measure([...command, input], ONE_CORE);
    const { texts, seconds }: { texts: string[]; seconds: number } = JSON.parse(run.stdout);
    return { ...run, wall: seconds, scores: pages.map(({ text }, index) => f1(texts[index], text)) };
  };
  const [ours, resiliparse] = inTurn(() => commands.map(extract));
  // It is the best peer for the text, and far from the fastest, so it is scored and not timed.
  const trafilatura = extract([python(), 'bench/peers/main_text.py', 'trafilatura']);
  for (const type of [undefined, ...new Set(pages.map((page) => page.type).sort())]) {
    const chosen = (scores: number[]): number[] => scores.filter((_, index) => !type || pages[index].type === type);
    const [own, first, second] = [ours, trafilatura, resiliparse].map(({ scores }) => mean(chosen(scores)));
    yield {
      what: `Main text, F1 on ${chosen(ours.scores).length} ${type ?? 'held-back'} pages`,
      measured: `${own.toFixed(3)} (trafilatura ${first.toFixed(3)}, Resiliparse ${second.toFixed(3)})`,
      ...(!type && { target: "≥ trafilatura's", met: own >= first }),
    };
  }
  yield speedUp('The time for those pages, against Resiliparse', ours, resiliparse, 2);
}

async function language(): Promise<Finding> {
  const texts = await declarations();
  runCorpus(await cached('corpus-languages.jsonl', (path) => writeFileSync(path, jsonLines(texts))), '--dedup', 'none');
  const right = lastRows().filter(({ title, language }) => title === language).length;
  const languages = new Set(texts.map(({ title }) => title)).size;
  return share(`Language right, on five sentences in ${languages} languages`, right, texts.length, 98);
}

async function* nearCopies(pages: readonly LabelledPage[]): AsyncGenerator<Finding> {
  const originals = pages.map(({ text }) => text.split(/\s+/)).filter((words) => words.length >= SHORTEST_COPY);
  const random = seeded('copies');
  const altered = (words: readonly string[], part: number): string => {
    const places = new Set<number>();
    while (places.size < part * words.length) places.add(Math.floor(random() * words.length));
    return words.map((word, place) => (places.has(place) ? `x${Math.floor(random() * 1e6)}` : word)).join(' ');
  };
  const documents = [0, 0.005, 0.2].flatMap((part) =>
    originals.map((words) => ({ title: `${part}`, text: altered(words, part) })),
  );
  runCorpus(
    await cached('corpus-copies.jsonl', (path) => writeFileSync(path, jsonLines(documents))),
    '--dedup',
    'near',
  );
  const rows = lastRows();
  const [whole, slightly, much] = ['0', '0.005', '0.2'].map(
    (part) => rows.filter(({ title }) => title === part).length,
  );
  if (whole < 0.98 * originals.length) throw new Error(`Only ${whole} of ${originals.length} originals were kept.`);
  yield share('Copies with 0.5% of words changed, dropped', originals.length - slightly, originals.length, 95);
  yield share('Copies with 20% changed, kept', much, originals.length, 99);
}

async function* wholeJob(corpus: string): AsyncGenerator<Finding> {
  const archives = ['main-text/pages.warc.gz', 'warc/pages.warc.gz'].map((name) => readFileSync(join(corpus, name)));
  const input = await cached('corpus-both.warc.gz', (path) => writeFileSync(path, Buffer.concat(archives)));
  const table = join(CACHE, 'corpus-peer.jsonl');
  const tiny = await onePage();
  const peerWith = (extractor: string, file: string): Measurement =>
    measure([python(), '-B', 'bench/peers/corpus.py', extractor, file, table], ONE_CORE);
  const sidesOn = (file: string): [ReturnType<typeof runCorpus>, Measurement, Measurement] => [
    runCorpus(file, '--language', 'en', '--quality', 'gopher', '--dedup', 'near'),
    peerWith('trafilatura', file),
    peerWith('resiliparse', file),
  ];
  const [ours, trafilatura, resiliparse, ...starts] = inTurn(() => [...sidesOn(input), ...sidesOn(tiny)]);
  for (const [name, peer, atLeast] of [
    ['trafilatura', lessStartUp(trafilatura, starts[1]), 10],
    ['Resiliparse', lessStartUp(resiliparse, starts[2]), undefined],
  ] as const) {
    const { documents, kept } = JSON.parse(peer.stdout);
    // The texts differ with the extractor, and so does what passes the filters.
    if (documents !== ours.documents || Math.abs(kept / ours.kept - 1) > 0.15) {
      throw new Error(
        `With ${name}, ${kept} of ${documents} were kept; by Fanfold, ${ours.kept} of ${ours.documents}.`,
      );
    }
    yield speedUp(
      `The whole job on ${documents} pages, against Python with ${name}`,
      cpuOf(lessStartUp(ours, starts[0])),
      cpuOf(peer),
      atLeast,
    );
  }
  rmSync(table);
}

/** Documents of 50 words, drawn from real ones. Each tenth is the one before it, with a word more. */
function writeDocuments(path: string, count: number, words: readonly string[]): void {
  const random = seeded('documents');
  const draw = (): string => words[Math.floor(random() * words.length)];
  let text = '';
  const documents = Array.from({ length: count }, (_, index) => {
    text = index % 10 === 9 ? `${text} ${draw()}` : Array.from({ length: 50 }, draw).join(' ');
    return { title: `${index}`, text };
  });
  writeFileSync(path, jsonLines(documents));
}

async function* tenTimes(pages: readonly LabelledPage[]): AsyncGenerator<Finding> {
  const words = pages.flatMap(({ text }) => text.match(/\b[a-z]+\b/g) ?? []);
  const runs: Measurement[] = [];
  for (const count of [FEWER_DOCUMENTS, 10 * FEWER_DOCUMENTS]) {
    const input = await cached(`corpus-${count}.jsonl`, (path) => writeDocuments(path, count, words));
    const run = runCorpus(input, '--dedup', 'near');
    if (run.kept !== 0.9 * count) throw new Error(`${run.kept} of ${count} were kept, and not nine tenths.`);
    runs.push(run);
  }
  const [few, many] = runs;
  yield timeRatio(`\`--dedup near\`, ten times ${FEWER_DOCUMENTS} documents`, cpuOf(many), cpuOf(few), 12);
  yield {
    what: 'Peak memory there',
    measured: `${many.peakMb.toFixed(0)} MB against ${few.peakMb.toFixed(0)} MB`,
    target: 'no more, within 10%',
    met: many.peakMb <= 1.1 * few.peakMb,
  };
}

export const suite: Suite = async function* ({ corpus }) {
  yield await language();
  if (!corpus) {
    yield notMeasured('Main text, copies and the whole job', 'set FANFOLD_CORPUS');
    return;
  }
  const pages = readLabelledPages(corpus);
  yield* mainText(pages.filter(({ heldBack }) => heldBack));
  yield* nearCopies(pages);
  yield* wholeJob(corpus);
  yield* tenTimes(pages);
};
