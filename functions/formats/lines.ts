import { isUtf8 } from 'node:buffer';
import { CR, LF, NEWLINE } from '../common/bytes.ts';
import { LIMITS, MIB, overLimit } from '../common/limits.ts';
import { decodeLines, MAX_TEXT } from '../kernels/lines/lines.ts';
import type { Kind, Sink } from './format.ts';
import type { Input } from './input.ts';
import { ANONYMIZE_OPTION, maskedText } from './masking.ts';
import { decodeWindows1252 } from './windows-1252.ts';

const BATCH_BYTES = MIB;

/** One line of text, without its line end. */
export interface Line {
  readonly text: string;
}

export const lines: Kind<Line> = {
  name: 'lines',
  unparsed: true,
  standsAlone: true,
  isData: true,
  options: ANONYMIZE_OPTION,
  describe: (line) => JSON.stringify(line.text.slice(0, 200)),
};

/** A class, so that a job that misspells its property can be told. */
export class TextLine implements Line {
  constructor(readonly text: string) {}
}

/** What takes lines that are not masked yet, if any job wants them. */
export function lineEmitter(sink: Sink): ((line: Line) => void) | undefined {
  const { options } = sink;
  const emit = sink.emitter(lines);
  return emit && options.anonymizeIp ? ({ text }) => emit(new TextLine(maskedText(text, options))) : emit;
}

/** `Format.seek` for any format of lines. */
export async function seekLine(input: Input): Promise<void> {
  if (await input.skipTo(NEWLINE, () => !input.owned)) input.pos++;
}

/**
 * Gives `visit` runs of whole lines, about a MiB at a time: `input.bytes` from `start` to `end`, where the last byte is
 * a line feed. It must neither change nor keep them. Lines over the limit and lines cut by damage are counted as bad here.
 */
export async function readLineBatches(
  input: Input,
  sink: Sink,
  visit: (bytes: Buffer, start: number, end: number) => void,
): Promise<void> {
  input.cutsAtLineEnd = true;
  while (input.owned) {
    const length = await input.find(NEWLINE, LIMITS.line + 1);
    if (length >= 0) {
      const { bytes, pos } = input;
      const lastOwned = input.limit - 1 < bytes.length ? bytes.indexOf(LF, input.limit - 1) : -1;
      const reach = Math.min(pos + Math.max(length, BATCH_BYTES), lastOwned < 0 ? Infinity : lastOwned);
      const end = bytes.lastIndexOf(LF, reach) + 1;
      visit(bytes, pos, end);
      input.pos = end;
    } else if (input.available > LIMITS.line) {
      sink.bad(input.locate(), overLimit('line', LIMITS.line), input.bytes.subarray(input.pos));
      if (await input.skipTo(NEWLINE)) input.pos++;
    } else if (input.available === 0) {
      return;
    } else if (input.damage) {
      sink.cut(input.locate(), 'the data ends inside a line');
      input.pos = input.bytes.length;
    } else {
      input.endLastLine();
    }
  }
}

/** Calls `visit` for each line of a batch, without its line end or a byte-order mark left by joining files. */
export function forEachLine(
  bytes: Buffer,
  start: number,
  end: number,
  visit: (lineStart: number, lineEnd: number) => void,
): void {
  for (let at = start; at < end; ) {
    const feed = bytes.indexOf(LF, at);
    if (bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf) at += 3;
    visit(at, feed > at && bytes[feed - 1] === CR ? feed - 1 : feed);
    at = feed + 1;
  }
}

export function isMostlyUtf8(decoded: string): boolean {
  let balance = 0;
  for (let at = 0; at < decoded.length; at++) {
    const code = decoded.charCodeAt(at);
    if (code > 127) balance += code === 0xfffd ? -1 : 1;
  }
  return balance >= 0;
}

/** A line's text: UTF-8 if it is valid but for stray bytes, else windows-1252. */
export function decodeLine(bytes: Buffer, start: number, end: number): string {
  const text = bytes.toString('utf8', start, end);
  if (!text.includes('\ufffd') || isUtf8(bytes.subarray(start, end)) || isMostlyUtf8(text)) return text;
  return decodeWindows1252(bytes.subarray(start, end));
}

/** Sends every line of a batch to the jobs that read `lines`. */
export function emitLines(emit: (line: Line) => void, bytes: Buffer, start: number, end: number): void {
  for (let at = start; at < end; ) {
    const lastFitting = bytes.lastIndexOf(LF, Math.min(at + MAX_TEXT, end) - 1);
    const next = (lastFitting < at ? bytes.indexOf(LF, at) : lastFitting) + 1;
    const some = bytes.subarray(at, next);
    if (some.length <= MAX_TEXT && isUtf8(some)) decodeLines(some, (text) => emit(new TextLine(text)));
    else forEachLine(bytes, at, next, (from, to) => emit(new TextLine(decodeLine(bytes, from, to))));
    at = next;
  }
}

/** Whether a sample looks like text in any ASCII-based encoding: stray bytes are allowed, binary data is not. */
export function looksLikeText(sample: Buffer): boolean {
  let controls = 0;
  for (const byte of sample) {
    if (byte < 32 && (byte < 7 || byte > CR) && byte !== 27) controls++;
  }
  return controls <= sample.length / 50;
}

/** The lines of a sample that are not blank. A last one that the sample may have cut is left out, unless it is alone. */
export function sampleLines(sample: Buffer): string[] {
  const all = sample.toString().split(/\r?\n/);
  const last = all.pop() as string;
  const whole = all.filter((line) => line.trim() !== '');
  return whole.length === 0 && last.trim() !== '' ? [last] : whole;
}
