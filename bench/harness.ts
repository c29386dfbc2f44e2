import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import type { ResultDocument } from '../functions/engine/result.ts';
import type { Finding, Timed } from './findings.ts';

export const CACHE = resolve(process.env.FANFOLD_BENCH_CACHE ?? '.cache/bench');

export interface Settings {
  /** The folder of public files, if there is one. */
  corpus: string | undefined;
  /** A web archive that the user named. */
  archive: string | undefined;
  /** Measure only the suite's main rows. */
  brief?: boolean;
}

/** The Node that runs Fanfold and the bare gunzip. */
export const timed = { node: process.execPath };

/** How many times each side of a comparison runs. */
export const ROUNDS = Number(process.env.FANFOLD_BENCH_ROUNDS ?? 3);
/** The same where the ratio lies near its target. */
export const CLOSE_ROUNDS = ROUNDS + 2;

/** Yields findings as it measures them, and throws if any answer is wrong. */
export type Suite = (settings: Settings) => Iterable<Finding> | AsyncIterable<Finding>;

/** Of one run, in seconds. */
interface Times {
  wall: number;
  cpu: number;
}

export interface Measurement extends Timed {
  /** Seconds. */
  cpu: number;
  /** The runs that these are the medians of. */
  rounds: Times[];
  peakMb: number;
  stdout: string;
}

export interface MeasureOptions {
  /** Pins the whole process, helper threads included, to this many cores. */
  cores: number;
  env?: Record<string, string | undefined>;
}

/** Otherwise the side that goes first would be the one to wait for the disk. */
function loadIntoMemory(command: readonly string[]): void {
  const files = command.filter((word) => isAbsolute(word) && statSync(word, { throwIfNoEntry: false })?.isFile());
  if (files.length > 0) execFileSync('cat', files, { stdio: 'ignore' });
}

/** Times a whole command once, start-up included, with GNU time. */
export function measure(command: readonly string[], { cores, env }: MeasureOptions): Measurement {
  mkdirSync(CACHE, { recursive: true });
  const figures = join(CACHE, `time-${process.pid}`);
  const pinned = ['-c', `0-${cores - 1}`, 'time', '-o', figures, '-f', '%U %S %M', ...command];
  loadIntoMemory(command);
  const start = performance.now();
  const done = spawnSync('taskset', pinned, { encoding: 'utf8', maxBuffer: 1 << 30, env: { ...process.env, ...env } });
  const wall = (performance.now() - start) / 1000;
  if (done.status !== 0)
    throw new Error(`${command.join(' ')} failed: ${done.error?.message ?? done.stderr.slice(-2000)}`);
  const [user, system, peakKb] = readFileSync(figures, 'utf8').split(' ').map(Number);
  rmSync(figures);
  return { ...summaryOf([{ wall, cpu: user + system }]), peakMb: (peakKb * 1024) / 1e6, stdout: done.stdout };
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function timedFrom(walls: readonly number[]): Timed {
  return { wall: median(walls), spread: (Math.max(...walls) - Math.min(...walls)) / 2 };
}

function summaryOf(rounds: Times[]): Omit<Measurement, 'peakMb' | 'stdout'> {
  return { ...timedFrom(rounds.map(({ wall }) => wall)), cpu: median(rounds.map(({ cpu }) => cpu)), rounds };
}

/** Runs the sides of a comparison in turn, as a shared machine's speed drifts. Gives each side's last run, with its medians. */
export function inTurn<Runs extends Measurement[]>(round: () => [...Runs], rounds = ROUNDS): Runs {
  const all = Array.from({ length: rounds }, round);
  return all[all.length - 1].map((last, side) => {
    const runs = all.map((sides) => sides[side]);
    const times = runs.map(({ wall, cpu }) => ({ wall, cpu }));
    return { ...last, ...summaryOf(times), peakMb: median(runs.map(({ peakMb }) => peakMb)) };
  }) as Runs;
}

/** Takes a program's start-up off its runs, round by round. That is the same command on an input of almost nothing. */
export function lessStartUp(run: Measurement, { rounds: startUps }: Measurement): Measurement {
  const less = ({ wall, cpu }: Times, round: number): Times => ({
    wall: wall - startUps[round].wall,
    cpu: cpu - startUps[round].cpu,
  });
  return { ...run, ...summaryOf(run.rounds.map(less)) };
}

/** A run's CPU time, for a comparison that is of the bill rather than the wait. */
export function cpuOf({ rounds }: Measurement): Timed {
  return timedFrom(rounds.map(({ cpu }) => cpu));
}

/** Where `fanfold` below writes. It holds the last run's tables. */
export const OUT = join(CACHE, `out-${process.pid}`);

export interface FanfoldOptions extends MeasureOptions {
  /** Go on from what the last run left in `OUT`. */
  reuse?: boolean;
  /** Another build's command. */
  cli?: string;
}

/** Times `fanfold run` with one worker a core. */
export function fanfold<Jobs>(
  args: readonly string[],
  options: FanfoldOptions,
): Measurement & { result: ResultDocument<Jobs> } {
  const { cores, reuse, cli = 'dist/cli.js' } = options;
  if (!reuse) rmSync(OUT, { recursive: true, force: true });
  const flags = ['--workers', `${cores}`, '--out', OUT, '--json'];
  const measured = measure([timed.node, cli, 'run', ...args, ...flags], options);
  return { ...measured, result: JSON.parse(measured.stdout) };
}

/** The path of a generated input, which is made on first use and kept. */
export async function cached(name: string, make: (path: string) => unknown): Promise<string> {
  const path = join(CACHE, name);
  if (!existsSync(path)) {
    mkdirSync(CACHE, { recursive: true });
    rmSync(`${path}.part`, { recursive: true, force: true });
    await make(`${path}.part`);
    renameSync(`${path}.part`, path);
  }
  return path;
}

/** The interpreter of a virtual environment with the peers of `bench/peers/requirements.txt`. */
export function python(): string {
  const environment = join(CACHE, 'venv');
  const requirements = 'bench/peers/requirements.txt';
  const installed = join(environment, 'requirements.txt');
  if (!existsSync(installed) || !readFileSync(installed).equals(readFileSync(requirements))) {
    execFileSync('python3', ['-m', 'venv', environment]);
    execFileSync(join(environment, 'bin/pip'), ['install', '--quiet', '-r', requirements], { stdio: ['ignore', 2, 2] });
    writeFileSync(installed, readFileSync(requirements));
  }
  return join(environment, 'bin/python');
}

export function isInstalled(program: string): boolean {
  return spawnSync('sh', ['-c', 'command -v "$0"', program]).status === 0;
}
