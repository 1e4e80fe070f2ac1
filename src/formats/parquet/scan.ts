/** Decodes the column chunks of a row group, a page at a time. */

import type { CompressionCodec, PageHeader } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { QueryError } from '../../data/errors.js';
import { viewOf } from '../../data/vector.js';
import { type Block, type BlockSink, NumberBuffer, type Texts } from '../../storage/loading/block.js';
import type { Part } from '../../storage/loading/parts.js';
import { Scratch } from '../../storage/loading/scratch.js';
import { damaged, type Input, readRange } from '../files.js';
import { type Decompress, decompressor } from './codecs.js';
import { startsWithOnes } from './encodings.js';
import { decodeRuns } from './kernels.js';
import type { Storage } from './schema.js';
import { decodeValues, type EncodedValues, UnsupportedEncoding } from './values.js';

export interface Chunk {
  readonly start: number;
  readonly end: number;
  readonly codec: CompressionCodec;
  readonly storage: Storage;
  readonly isOptional: boolean;
}

export interface ParquetPart extends Part {
  readonly kind: 'parquet';
  readonly input: Input;
  readonly chunks: readonly Chunk[];
}

/** Some early writers left the dictionary page's header out of a chunk's size. */
const SIZE_SLACK = 100;

const chunkBytes = new Scratch(Uint8Array);
const nullFlags = new Scratch(Uint8Array);
const valuePositions = new Scratch(Int32Array);
const pageNumbers = new NumberBuffer();
const dictionaryNumbers = new NumberBuffer();

export async function scanParquet({ input, chunks, rows }: ParquetPart, sinks: readonly BlockSink[]): Promise<void> {
  for (const [i, chunk] of chunks.entries()) {
    if (sinks[i].abandoned) continue;
    const decompress = await decompressor(chunk.codec, input.name);
    try {
      const end = Math.min(input.size, chunk.end + SIZE_SLACK);
      const bytes = readRange(input, chunk.start, end, chunkBytes.take(end - chunk.start));
      new ChunkDecoder(chunk, decompress, sinks[i], rows).decode(bytes);
    } catch (error) {
      if (!(error instanceof UnsupportedEncoding)) throw damaged(input.name, 'Parquet', error);
      throw new QueryError('0A000', `${input.name} has a page in an encoding that is not supported: ${error.message}`);
    }
  }
}

class ChunkDecoder {
  /** Its numbers are in `dictionaryNumbers`. */
  private dictionary: Block | undefined;

  constructor(
    private readonly chunk: Chunk,
    private readonly decompress: Decompress,
    private readonly sink: BlockSink,
    private rowsLeft: number,
  ) {}

  decode(bytes: Uint8Array): void {
    const reader = { view: viewOf(bytes), offset: 0 };
    while (this.rowsLeft > 0 && !this.sink.abandoned) {
      const header = parquetHeader(reader);
      const body = bytes.subarray(reader.offset, reader.offset + header.compressed_page_size);
      if (body.length !== header.compressed_page_size) throw new Error('a page runs past its column');
      reader.offset += body.length;
      if (header.type === 'DICTIONARY_PAGE') this.readDictionary(header, body);
      else if (header.type === 'DATA_PAGE') this.readPageV1(header, body);
      else if (header.type === 'DATA_PAGE_V2') this.readPageV2(header, body);
    }
  }

  private inflate(body: Uint8Array, size: number): Uint8Array {
    const bytes = size === 0 ? body.subarray(0, 0) : this.decompress(body, size);
    if (bytes.length !== size) throw new Error('a page is not of its stated size');
    return bytes;
  }

  private readDictionary(header: PageHeader, body: Uint8Array): void {
    const bytes = this.inflate(body, header.uncompressed_page_size);
    const count = header.dictionary_page_header?.num_values ?? -1;
    if (count < 0 || count > 8 * bytes.length) throw new Error('a dictionary has the wrong length');
    const block = decodeValues({ encoding: 'PLAIN', bytes, count }, this.chunk.storage, dictionaryNumbers.reset(count));
    const { texts } = block;
    this.dictionary = texts
      ? { rows: count, texts: { bytes: texts.bytes.slice(), starts: texts.starts.slice(), ends: texts.ends.slice() } }
      : block;
  }

  private readPageV1(header: PageHeader, body: Uint8Array): void {
    if (!header.data_page_header) throw new Error('a page has no header');
    const { num_values: rows, encoding, definition_level_encoding: levelEncoding } = header.data_page_header;
    const bytes = this.inflate(body, header.uncompressed_page_size);
    if (!this.chunk.isOptional) {
      this.emit(rows, undefined, encoding, bytes);
      return;
    }
    if (levelEncoding !== 'RLE') throw new UnsupportedEncoding(`${levelEncoding} levels`);
    const levelsEnd = 4 + viewOf(bytes).getUint32(0, true);
    this.emit(rows, bytes.subarray(4, levelsEnd), encoding, bytes.subarray(levelsEnd));
  }

  private readPageV2(header: PageHeader, body: Uint8Array): void {
    const page = header.data_page_header_v2;
    if (!page) throw new Error('a page has no header');
    const levelsEnd = page.repetition_levels_byte_length + page.definition_levels_byte_length;
    const levels = this.chunk.isOptional ? body.subarray(page.repetition_levels_byte_length, levelsEnd) : undefined;
    const stored = body.subarray(levelsEnd);
    const bytes = page.is_compressed ? this.inflate(stored, header.uncompressed_page_size - levelsEnd) : stored;
    this.emit(page.num_values, levels, page.encoding, bytes);
  }

  private emit(rows: number, levels: Uint8Array | undefined, encoding: string, bytes: Uint8Array): void {
    if (!(rows >= 0 && rows <= this.rowsLeft)) throw new Error('a page has more rows than its row group');
    if (rows === 0) return;
    this.rowsLeft -= rows;
    const { nulls, count } = decodeLevels(levels, rows);
    // A page of nothing but NULLs may leave out even the header of its encoding.
    const page = { encoding: count === 0 ? 'PLAIN' : encoding, bytes, count };
    if (page.encoding === 'RLE_DICTIONARY' || page.encoding === 'PLAIN_DICTIONARY') {
      this.sink.write(this.lookUp(page, rows, nulls));
      return;
    }
    const block = decodeValues(page, this.chunk.storage, pageNumbers.reset(rows));
    if (!nulls) this.sink.write(block);
    else if (block.texts) this.sink.write({ rows, nulls, texts: spreadTexts(block.texts, nulls) });
    else this.sink.write({ rows, nulls, dictionary: block, codes: positionsOf(nulls) });
  }

  private lookUp({ bytes, count }: EncodedValues, rows: number, nulls: Uint8Array | undefined): Block {
    if (!this.dictionary) throw new Error('a page refers to a dictionary that is missing');
    const { rows: entries, texts } = this.dictionary;
    const codes = decodeRuns(bytes.subarray(1), bytes[0], count, entries, rows);
    if (nulls) for (let row = rows - 1, next = count; row >= 0; row--) codes[row] = nulls[row] ? 0 : codes[--next];
    return texts ? { rows, nulls, texts, codes } : { rows, nulls, dictionary: this.dictionary, codes };
  }
}

/** In a flat column, a definition level of 0 is a NULL. `count` is the number of the other rows. */
function decodeLevels(bytes: Uint8Array | undefined, rows: number): { nulls?: Uint8Array; count: number } {
  if (!bytes || startsWithOnes(bytes, rows)) return { count: rows };
  const levels = decodeRuns(bytes, 1, rows, 2);
  const nulls = nullFlags.take(rows);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    nulls[row] = 1 - levels[row];
    count += levels[row];
  }
  return count === rows ? { count } : { nulls, count };
}

/** For each row, how many rows before it are not NULL: where its value is in the page. */
function positionsOf(nulls: Uint8Array): Int32Array {
  const positions = valuePositions.take(nulls.length);
  for (let row = 0, next = 0; row < nulls.length; row++) {
    positions[row] = next;
    next += 1 - nulls[row];
  }
  return positions;
}

function spreadTexts({ bytes, starts, ends }: Texts, nulls: Uint8Array): Texts {
  const spread = { bytes, starts: new Uint32Array(nulls.length), ends: new Uint32Array(nulls.length) };
  for (let row = 0, next = 0; row < nulls.length; row++) {
    if (nulls[row]) continue;
    spread.starts[row] = starts[next];
    spread.ends[row] = ends[next++];
  }
  return spread;
}
