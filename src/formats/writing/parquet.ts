import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import { QueryError } from '../../data/errors.js';
import { unpackInterval } from '../../data/interval.js';
import type { Exact, SqlType, Value } from '../../data/types.js';
import { valueReader } from '../../data/values.js';
import type { Field } from '../../storage/table.js';
import { distinctNames } from '../column-names.js';
import type { Batches } from './lines.js';

const GROUP_ROWS = 100_000;

interface ColumnForm {
  readonly element: Omit<SchemaElement, 'name'>;
  /** Makes a value that is not NULL into what the library takes. */
  readonly convert?: (value: Exact) => unknown;
}

export async function* encodeParquet(fields: readonly Field[], batches: Batches): AsyncGenerator<Uint8Array> {
  if (fields.length === 0) throw new QueryError('0A000', 'a Parquet file must have at least one column');
  const names = distinctNames(fields.map(({ name }) => name));
  const forms = fields.map(({ type }) => formOf(type));
  const leaves = forms.map(
    ({ element }, i): SchemaElement => ({ ...element, name: names[i], repetition_type: 'OPTIONAL' }),
  );
  const bytes = new ByteWriter();
  const schema = [{ name: 'schema', num_children: leaves.length }, ...leaves];
  const writer = new ParquetWriter({ writer: bytes, schema, createdBy: 'nestfold' });
  const written = (): Uint8Array => {
    const chunk = bytes.getBytes().slice();
    bytes.index = 0;
    return chunk;
  };
  for await (const group of rowGroups(fields, batches)) {
    const columnData = forms.map(({ convert }, i) => ({
      name: names[i],
      data: convert ? group[i].map((value) => (value === null ? null : convert(value as Exact))) : group[i],
      // The format gives intervals no order.
      statistics: fields[i].type.kind !== 'interval',
    }));
    await writer.write({ columnData, rowGroupSize: GROUP_ROWS });
    yield written();
  }
  await writer.finish();
  yield written();
}

async function* rowGroups(fields: readonly Field[], batches: Batches): AsyncGenerator<Value[][]> {
  let columns = fields.map((): Value[] => []);
  for await (const { rows, vectors } of batches) {
    for (let start = 0, end = 0; start < rows; start = end) {
      end = Math.min(rows, start + GROUP_ROWS - columns[0].length);
      for (const [i, column] of columns.entries()) {
        const read = valueReader(vectors[i], fields[i].type);
        for (let row = start; row < end; row++) column.push(read(row));
      }
      if (columns[0].length < GROUP_ROWS) continue;
      yield columns;
      columns = fields.map(() => []);
    }
  }
  if (columns[0].length > 0) yield columns;
}

function formOf(type: SqlType): ColumnForm {
  switch (type.kind) {
    case 'boolean':
      return { element: { type: 'BOOLEAN' } };
    case 'smallint':
      return { element: { type: 'INT32', converted_type: 'INT_16' } };
    case 'integer':
      return { element: { type: 'INT32' } };
    case 'bigint':
      return { element: { type: 'INT64' }, convert: BigInt };
    case 'decimal': {
      const { precision, scale } = type;
      const storage =
        precision <= 18 ? ({ type: 'INT64' } as const) : ({ type: 'FIXED_LEN_BYTE_ARRAY', type_length: 16 } as const);
      return { element: { ...storage, converted_type: 'DECIMAL', precision, scale }, convert: BigInt };
    }
    case 'real':
      return { element: { type: 'FLOAT' } };
    case 'double':
      return { element: { type: 'DOUBLE' } };
    case 'date':
      return { element: { type: 'INT32', converted_type: 'DATE' } };
    case 'timestamp': {
      const logical = { type: 'TIMESTAMP', isAdjustedToUTC: false, unit: 'MICROS' } as const;
      return { element: { type: 'INT64', converted_type: 'TIMESTAMP_MICROS', logical_type: logical }, convert: BigInt };
    }
    case 'interval':
      return {
        element: { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 12, converted_type: 'INTERVAL' },
        convert: intervalBytes,
      };
    case 'text':
    case 'unknown':
      return { element: { type: 'BYTE_ARRAY', converted_type: 'UTF8' } };
  }
}

function intervalBytes(packed: Exact): Uint8Array {
  const { months, days, micros } = unpackInterval(packed);
  const millis = Number(micros) / 1000;
  if (millis >>> 0 !== millis) {
    throw new QueryError(
      '22008',
      'the time of a Parquet interval must be whole milliseconds, from 0 to about 49 days',
      {
        hint: 'Cast the column to text, or write Arrow.',
      },
    );
  }
  return new Uint8Array(Int32Array.of(months, days, millis).buffer);
}
