import type { Vector } from '../../data/vector.js';
import type { Field } from '../table.js';
import { type BlockSink, scanVector, scanVectorInOrder } from './block.js';

/** What is expected of one column of a part. A wrong or missing hint costs time, never correctness. */
export interface Hint {
  readonly min?: number;
  readonly max?: number;
  /** The size of all its texts together, or a little more. */
  readonly textBytes?: number;
  /** The source has it in a dictionary of its own. */
  readonly isCoded?: boolean;
}

/** Some columns of consecutive rows, which can be decoded on their own. */
export interface Part {
  /** Names its decoder. */
  readonly kind: string;
  readonly rows: number;
  readonly hints?: readonly Hint[];
}

export interface VectorPart extends Part {
  readonly kind: 'vectors';
  readonly vectors: readonly Vector[];
  /** The rows to take. By default, the first `rows`. */
  readonly order?: Int32Array;
}

export interface TableReader {
  readonly fields: readonly Field[];
  readonly rowCount: number;
  /** Decoding one column means passing over them all, so those wanted are best read together. */
  readonly isRowWise?: boolean;
  /** The columns with these positions, cut the same way on every call. */
  parts(positions: readonly number[]): Part[];
}

export function scanVectors({ vectors, order, rows }: VectorPart, sinks: readonly BlockSink[]): void {
  for (const [i, vector] of vectors.entries()) {
    if (order) scanVectorInOrder(vector, order, sinks[i]);
    else scanVector(vector, rows, sinks[i]);
  }
}
