/** Reads a Parquet footer. The pages are left for the loaders. */

import type { ColumnMetaData, FileMetaData, SchemaTree } from 'hyparquet';
import { parquetMetadata, parquetSchema } from 'hyparquet/src/metadata.js';
import { QueryError } from '../../data/errors.js';
import { scaleOf, UNKNOWN } from '../../data/types.js';
import { bufferOf } from '../../data/vector.js';
import type { Hint } from '../../storage/loading/parts.js';
import { distinctNames } from '../column-names.js';
import type { FileReader } from '../combine.js';
import { damaged, type Input, readRange } from '../files.js';
import type { Chunk, ParquetPart } from './scan.js';
import { type ColumnFormat, columnFormat } from './schema.js';

const TRAILER_BYTES = 8;

interface Column {
  readonly format: ColumnFormat | undefined;
  readonly isOptional: boolean;
  /** Its place among the chunks of a row group, where a nested column takes several. */
  readonly leaf: number;
}

export function openParquet(input: Input): FileReader {
  const guarded = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw damaged(input.name, 'Parquet', error);
    }
  };
  const metadata = guarded(() => readFooter(input));
  const { children } = guarded(() => parquetSchema(metadata));
  let leaves = 0;
  const columns = children.map((child): Column => {
    const leaf = leaves;
    leaves += leafCount(child);
    return { format: columnFormat(child.element), isOptional: child.element.repetition_type !== 'REQUIRED', leaf };
  });
  const names = distinctNames(children.map(({ element }) => element.name ?? ''));
  return {
    name: input.name,
    fields: columns.map(({ format }, i) => ({ name: names[i], type: format?.type ?? UNKNOWN })),
    rowCount: metadata.row_groups.reduce((sum, group) => sum + Number(group.num_rows), 0),
    parts: (positions) =>
      guarded(() =>
        rowGroups(
          input,
          metadata,
          positions.map((position) => columns[position]),
        ),
      ),
  };
}

function readFooter(input: Input): FileMetaData {
  const trailer = bufferOf(readRange(input, Math.max(0, input.size - TRAILER_BYTES), input.size));
  const magic = trailer.toString('latin1', 4);
  if (magic === 'PARE') throw new QueryError('0A000', `${input.name} is encrypted, which is not supported`);
  if (magic !== 'PAR1') throw new Error('it does not end with a footer, so it is cut short or of another format');
  const start = input.size - TRAILER_BYTES - trailer.readUInt32LE(0);
  if (start < 0) throw new Error('its footer is longer than the file');
  const metadata = parquetMetadata(readRange(input, start, input.size), {
    geoparquet: false,
    parsers: { dateFromDays: (days) => days, stringFromBytes: () => '' },
  });
  if (!metadata.row_groups.every((group) => group.num_rows >= 0)) throw new Error('a row group has no row count');
  return metadata;
}

function leafCount({ children }: SchemaTree): number {
  return children.length === 0 ? 1 : children.reduce((sum, child) => sum + leafCount(child), 0);
}

function rowGroups(input: Input, metadata: FileMetaData, columns: readonly Column[]): ParquetPart[] {
  return metadata.row_groups.map((group) => {
    const rows = Number(group.num_rows);
    const chunks: Chunk[] = [];
    const hints: Hint[] = [];
    for (const column of columns) {
      const format = column.format as ColumnFormat;
      const { meta_data: chunk, file_path: elsewhere } = group.columns[column.leaf];
      if (!chunk || elsewhere) {
        throw new QueryError('0A000', `${input.name} has a column that is encrypted or kept in another file`);
      }
      if (rows > 0 && Number(chunk.num_values) !== rows) throw new Error('a column and its row group differ in length');
      const starts = [chunk.dictionary_page_offset, chunk.data_page_offset].map(Number).filter((at) => at > 0);
      const start = Math.min(...starts);
      const end = start + Number(chunk.total_compressed_size);
      chunks.push({ start, end, codec: chunk.codec, storage: format.storage, isOptional: column.isOptional });
      hints.push(hintOf(chunk, format));
    }
    return { kind: 'parquet', rows, input, chunks, hints };
  });
}

function hintOf(chunk: ColumnMetaData, { type }: ColumnFormat): Hint {
  if (type.kind === 'text') {
    const size = Number(chunk.total_uncompressed_size);
    // Unless it is coded, each text has a length of four bytes before it.
    const isCoded = size < 3 * Number(chunk.num_values) && chunk.encodings.some((name) => name.endsWith('DICTIONARY'));
    return { textBytes: Number(chunk.size_statistics?.unencoded_byte_array_data_bytes ?? size), isCoded };
  }
  const { statistics } = chunk;
  if (statistics?.null_count === chunk.num_values) return { min: Infinity, max: -Infinity };
  // The library has divided a decimal's bounds by its scale.
  const stored = (bound: unknown): number | undefined =>
    typeof bound === 'number' || typeof bound === 'bigint'
      ? Math.round(Number(bound) * 10 ** scaleOf(type))
      : undefined;
  return {
    min: stored(statistics?.min_value ?? statistics?.min),
    max: stored(statistics?.max_value ?? statistics?.max),
  };
}
