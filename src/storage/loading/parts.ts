/** How a source of rows describes itself to the loaders: as plain data, which can be sent to any thread. */
import type { ArrowPart } from '../../formats/arrow/scan.js';
import type { ParquetPart } from '../../formats/parquet/scan.js';
import type { TextPart } from '../../formats/text/scan.js';
import type { Field } from '../table.js';
import type { Vector } from '../vector.js';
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
export interface PartBase {
  readonly rows: number;
  readonly hints?: readonly Hint[];
}

export interface VectorPart extends PartBase {
  readonly kind: 'vectors';
  readonly vectors: readonly Vector[];
  /** The rows to take. By default, the first `rows`. */
  readonly order?: Int32Array;
}

export type Part = VectorPart | ParquetPart | ArrowPart | TextPart;

export interface TableReader {
  readonly fields: readonly Field[];
  readonly rowCount: number;
  /** Decoding one column means passing over them all, so those wanted are best read together. */
  readonly isRowWise?: boolean;
  /** The columns with these positions, cut the same way on every call. */
  parts(positions: readonly number[]): Part[];
}

/** Decodes a part, each column into its sink. A format's code is loaded when it is first needed. */
export async function scanPart(part: Part, sinks: readonly BlockSink[]): Promise<void> {
  switch (part.kind) {
    case 'vectors':
      for (const [i, vector] of part.vectors.entries()) {
        if (part.order) scanVectorInOrder(vector, part.order, sinks[i]);
        else scanVector(vector, part.rows, sinks[i]);
      }
      return;
    case 'parquet':
      return (await import('../../formats/parquet/scan.js')).scanParquet(part, sinks);
    case 'arrow':
      return (await import('../../formats/arrow/scan.js')).scanArrow(part, sinks);
    case 'text':
      return (await import('../../formats/text/scan.js')).scanText(part, sinks);
  }
}
