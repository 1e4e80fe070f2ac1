import type { Account } from '../../runtime/accounts.js';
import type { Region } from '../../runtime/text/text-view.js';
import { regionOf, type TextView } from '../../runtime/text/text-view.js';
import type { AggregateSignature } from './accumulator.js';
import { flatFoldOf } from './accumulator.js';
import type { FlatFold } from './fold.js';

/** The states of one aggregate with a `FlatFold` for all groups, side by side. A partial result is a state's bytes. */
export class FlatStates {
  readonly fold: FlatFold;
  readonly cells: Float64Array;
  private readonly region: Region;
  private readonly later: Float64Array;

  constructor(signature: AggregateSignature, groups: number, account: Account) {
    this.fold = flatFoldOf(signature) as FlatFold;
    this.cells = account.array(Float64Array, groups * this.fold.width).fill(0, 0, this.fold.width);
    this.region = regionOf(new Uint8Array(this.cells.buffer, this.cells.byteOffset, this.cells.byteLength));
    this.later = new Float64Array(this.fold.width);
  }

  start(group: number): void {
    const { width } = this.fold;
    for (let at = group * width; at < (group + 1) * width; at++) this.cells[at] = 0;
  }

  save(group: number, bytes: TextView): TextView {
    const size = 8 * this.fold.width;
    return bytes.point(this.region, group * size, (group + 1) * size);
  }

  merge(group: number, { region, start }: TextView): void {
    const { later } = this;
    for (let at = 0; at < later.length; at++) later[at] = region.view.getFloat64(start + 8 * at, true);
    this.fold.merge(this.cells, group * later.length, later);
  }
}
