/** Aggregates as a worker runs them: one accumulator a group. */

import { Packr } from 'msgpackr/pack';
import type { SqlType, Value } from '../../data/types.js';
import { distinctFold, type InputOrder, orderedFold, type RowFold } from './buffered.js';
import { definitionOf } from './definitions.js';
import type { FlatFold } from './fold.js';

export interface AggregateSignature {
  readonly name: string;
  readonly argTypes: readonly SqlType[];
  readonly type: SqlType;
  readonly distinct?: boolean;
  readonly orderBy?: readonly InputOrder[];
}

export interface Accumulator {
  /** One row: the arguments, then the ORDER BY keys. NULLs are passed too. */
  add(...values: Value[]): void;
  finish(): Value;
  /** The state as text, for the `merge` of an accumulator with the same signature in any thread. */
  save(): string;
  merge(saved: string): void;
}

const packer = new Packr({ useBigIntExtension: true, mapsAsObjects: false });

class FoldAccumulator implements Accumulator {
  protected state: unknown;

  constructor(protected readonly fold: RowFold) {
    this.state = fold.start();
  }

  add(first: Value, second: Value): void {
    this.state = this.fold.add(this.state, first, second);
  }

  finish(): Value {
    return this.fold.finish(this.state);
  }

  save(): string {
    return packer.pack(this.state).toString('base64');
  }

  merge(saved: string): void {
    this.state = this.fold.merge(this.state, packer.unpack(Buffer.from(saved, 'base64')));
  }
}

/** Rows of any length cost an array each, so only aggregates that keep their rows take them. */
class RowAccumulator extends FoldAccumulator {
  override add(...row: Value[]): void {
    this.state = this.fold.add(this.state, ...row);
  }
}

export function accumulatorFactory(signature: AggregateSignature): () => Accumulator {
  const fold = foldOf(signature);
  const keepsRows = !definitionOf(signature.name).withinGroup && (signature.distinct || signature.orderBy?.length);
  return keepsRows ? () => new RowAccumulator(fold) : () => new FoldAccumulator(fold);
}

export function flatFoldOf(signature: AggregateSignature): FlatFold | undefined {
  return foldOf(signature).flat;
}

function foldOf({ name, argTypes, type, distinct, orderBy = [] }: AggregateSignature): RowFold {
  const definition = definitionOf(name);
  const fold = definition.fold({ args: argTypes, type }, orderBy[0]?.descending ?? false);
  if (definition.withinGroup) return fold;
  if (name === 'count') return distinct ? distinctFold(fold, argTypes) : fold;
  if (distinct) return distinctFold(fold, argTypes, orderBy);
  return orderBy.length > 0 ? orderedFold(fold, argTypes, orderBy) : fold;
}

/** Whether the state keeps its size however many rows are added, so that partial aggregation pays. */
export function hasSmallState({ name, distinct, orderBy }: AggregateSignature): boolean {
  return !distinct && !orderBy?.length && !definitionOf(name).grows;
}

/** The value over no rows. */
export function emptyValue(name: string): Value {
  return definitionOf(name).empty ?? null;
}
