import type { SqlType, Value } from '../../data/types.js';
import { valueReader } from '../../data/values.js';
import type { Batch } from '../../data/vector.js';
import type { Field } from '../../storage/table.js';

const CHUNK_LENGTH = 1 << 16;

export type Speller = (value: Value) => string;

/** Spells each row as `before[0] + value 0 + before[1] + value 1 … + after`, and gives the rows in chunks. */
export async function* spellRows(
  fields: readonly Field[],
  batches: Batches,
  spellerOf: (type: SqlType) => Speller,
  before: readonly string[],
  after: string,
): AsyncGenerator<string> {
  const spellers = fields.map(({ type }) => spellerOf(type));
  for await (const { rows, vectors } of batches) {
    if (rows === 0) continue;
    const readers = fields.map(({ type }, i) => valueReader(vectors[i], type));
    let chunk = '';
    for (let row = 0; row < rows; row++) {
      for (let i = 0; i < readers.length; i++) chunk += before[i] + spellers[i](readers[i](row));
      chunk += after;
      if (chunk.length < CHUNK_LENGTH && row < rows - 1) continue;
      yield chunk;
      chunk = '';
    }
  }
}

export type Batches = Iterable<Batch> | AsyncIterable<Batch>;
