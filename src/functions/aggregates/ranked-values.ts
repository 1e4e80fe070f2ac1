import type { Value } from '../../data/types.js';
import type { Account } from '../../runtime/accounts.js';
import type { AggregateSignature } from './accumulator.js';
import { percentileOfNumbers } from './ordered-sets.js';

const FIRST_LENGTH = 256;

/**
 * The numbers of one percentile for all groups, in one log. The first result that is asked for brings each group's
 * together, and the first group that starts after that begins a new log.
 */
export class RankedValues {
  private groups: Int32Array = new Int32Array(0);
  private values: Float64Array = new Float64Array(0);
  private grouped: Float64Array = new Float64Array(0);
  private count = 0;
  private groupCount = 0;
  /** Where the values of each group end in `grouped`, once they are there. */
  private ends: Int32Array | undefined;

  constructor(
    private readonly signature: AggregateSignature,
    private readonly fraction: number,
    private readonly account: Account,
  ) {}

  start(): void {
    if (!this.ends) return;
    this.ends = undefined;
    this.count = this.groupCount = 0;
  }

  add(group: number, value: number): void {
    if (this.count === this.values.length) this.grow();
    if (group >= this.groupCount) this.groupCount = group + 1;
    this.groups[this.count] = group;
    this.values[this.count++] = value;
  }

  result(group: number): Value {
    this.ends ??= this.bringTogether();
    const [from, to] = group < this.groupCount ? [this.ends[group - 1] ?? 0, this.ends[group]] : [0, 0];
    return percentileOfNumbers(this.signature, this.grouped.subarray(from, to), this.fraction);
  }

  private bringTogether(): Int32Array {
    if (this.grouped.length < this.count) this.grouped = this.account.array(Float64Array, this.values.length);
    const { groups, values, grouped, count } = this;
    const places = new Int32Array(this.groupCount + 1);
    for (let at = 0; at < count; at++) places[groups[at] + 1]++;
    for (let group = 1; group < places.length; group++) places[group] += places[group - 1];
    for (let at = 0; at < count; at++) grouped[places[groups[at]]++] = values[at];
    return places;
  }

  private grow(): void {
    const { groups, values } = this;
    const length = Math.max(FIRST_LENGTH, 2 * values.length);
    this.groups = this.account.array(Int32Array, length);
    this.values = this.account.array(Float64Array, length);
    this.groups.set(groups);
    this.values.set(values);
  }
}
