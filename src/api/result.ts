import type { Table as ArrowTable } from 'apache-arrow';
import { jsConverter } from '../data/js-values.js';
import type { Metrics } from '../data/metrics.js';
import { type SqlType, typeName } from '../data/types.js';
import { valueReader } from '../data/values.js';
import type { Batch, Vector } from '../data/vector.js';
import { toArrowTable } from '../formats/arrow/export.js';
import type { Field } from '../storage/table.js';

export type ResultValue = null | boolean | number | bigint | string | Date;

export interface ResultColumn {
  readonly name: string;
  /** Such as `INTEGER` or `DECIMAL(15,2)`. */
  readonly type: string;
}

/** The rows as the engine holds them. */
export interface Contents {
  readonly fields: readonly Field[];
  readonly batches: readonly Batch[];
}

/** Kept outside the class, so that the engine's layout is no part of the public interface. */
const contents = new WeakMap<Result, Contents>();

export function contentsOf(result: Result): Contents {
  return contents.get(result) as Contents;
}

/** The answer to a query. Each conversion makes a fresh copy. */
export class Result {
  readonly columns: readonly ResultColumn[];
  readonly rowCount: number;
  readonly metrics: Metrics;

  constructor(fields: readonly Field[], batches: readonly Batch[], metrics: Metrics) {
    this.columns = fields.map(({ name, type }) => ({ name, type: typeName(type) }));
    this.rowCount = batches.reduce((sum, { rows }) => sum + rows, 0);
    this.metrics = metrics;
    contents.set(this, { fields, batches });
  }

  /** Of several columns with one name, the last wins. */
  toObjects(): Record<string, ResultValue>[] {
    const names = this.columns.map(({ name }) => name);
    // Copying a template gives every row one shape, and makes even `__proto__` an ordinary property.
    const template: Record<string, ResultValue> = Object.fromEntries(names.map((name) => [name, null]));
    return mapRows(contentsOf(this), (readers, row) => {
      const object = { ...template };
      for (let i = 0; i < readers.length; i++) object[names[i]] = readers[i](row);
      return object;
    });
  }

  toArrays(): ResultValue[][] {
    return mapRows(contentsOf(this), (readers, row) => readers.map((read) => read(row)));
  }

  toArrow(): ArrowTable {
    const { fields, batches } = contentsOf(this);
    return toArrowTable(fields, batches);
  }
}

type Reader = (row: number) => ResultValue;

function mapRows<T>({ fields, batches }: Contents, makeRow: (readers: Reader[], row: number) => T): T[] {
  const output: T[] = [];
  for (const { rows, vectors } of batches) {
    if (rows === 0) continue;
    const readers = fields.map(({ type }, i) => resultReader(vectors[i], type));
    for (let row = 0; row < rows; row++) output.push(makeRow(readers, row));
  }
  return output;
}

function resultReader(vector: Vector, type: SqlType): Reader {
  const read = valueReader(vector, type);
  const convert = jsConverter(type);
  return convert ? (row) => convert(read(row)) : read;
}
