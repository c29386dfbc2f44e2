import { UsageError } from '../../common/errors.ts';
import type { Operation } from '../../kernels/keys/keys.ts';
import { addDecimal, fromOrdered, LIMBS, numberOf, quotientOf, toOrdered } from './decimal.ts';

export const STATISTICS = ['sum', 'min', 'max', 'mean'] as const;
export type Statistic = (typeof STATISTICS)[number];

const MAX_COLUMNS = 32;

/** Which columns hold a named group's statistics; -1 for those that are not needed. */
export interface Measure {
  group: string;
  total: number;
  count: number;
  min: number;
  max: number;
}

/** Lays the wanted statistics out as columns of keyed state, behind the count of lines. */
export class Statistics {
  readonly operations: Operation[] = ['sum'];
  readonly measures: Measure[];
  private readonly blank: number[];
  private readonly encoded: BigInt64Array;

  constructor(readonly wanted: Readonly<Record<Statistic, readonly string[]>>) {
    const reserve = (needed: boolean, operation: Operation, width = 1): number =>
      needed ? this.operations.push(...Array<Operation>(width).fill(operation)) - width : -1;
    this.measures = [...new Set(Object.values(wanted).flat())].map((group) => ({
      group,
      total: reserve(wanted.sum.includes(group) || wanted.mean.includes(group), 'sum', LIMBS),
      count: reserve(wanted.mean.includes(group), 'sum'),
      min: reserve(wanted.min.includes(group), 'min'),
      max: reserve(wanted.max.includes(group), 'max'),
    }));
    if (this.operations.length > MAX_COLUMNS) {
      throw new UsageError(
        'These are too many statistics for one run. Ask for all four of at most 4 captures, or the sums of at most 7.',
      );
    }
    this.blank = this.operations.map((merge) => (merge === 'min' ? Infinity : merge === 'max' ? -Infinity : 0));
    this.encoded = new BigInt64Array(this.operations.length);
  }

  empty(): number[] {
    return this.blank.slice();
  }

  /** Returns false if the text is not a number that can be taken in. */
  add(columns: number[], { total, count, min, max }: Measure, text: string | undefined): boolean {
    const value = numberOf(text);
    if (Number.isNaN(value) || (total >= 0 && !addDecimal(columns, total, text as string))) return false;
    if (count >= 0) columns[count]++;
    if (min >= 0 && value < columns[min]) columns[min] = value;
    if (max >= 0 && value > columns[max]) columns[max] = value;
    return true;
  }

  /** The array is reused. */
  encode(columns: readonly number[]): BigInt64Array {
    for (let at = 0; at < columns.length; at++) {
      this.encoded[at] = this.operations[at] === 'sum' ? BigInt(columns[at]) : toOrdered(columns[at]);
    }
    return this.encoded;
  }

  /** Of no numbers at all, the sum is 0 and the rest are null. */
  read(columns: readonly bigint[], statistic: Statistic, group: string): number | null {
    const measure = this.measures.find((candidate) => candidate.group === group) as Measure;
    if (statistic === 'min' || statistic === 'max') {
      const extreme = fromOrdered(columns[measure[statistic]]);
      return Number.isFinite(extreme) ? extreme : null;
    }
    const count = statistic === 'mean' ? columns[measure.count] : 1n;
    return count === 0n ? null : quotientOf(columns.slice(measure.total, measure.total + LIMBS), count);
  }
}
