/** Feather files are compressed with LZ4 by default, and the Arrow library comes with no codec. */

import { decompressZstd } from 'hyparquet-compressors';
import lz4 from 'lz4js';
import { viewOf } from '../../data/vector.js';
import { arrow } from './library.js';

const LZ4_MAGIC = 0x184d2204;
const HAS_CONTENT_SIZE = 0x08;
const HAS_BLOCK_CHECKSUMS = 0x10;
const IS_STORED = 0x80000000;

export function addCodecs(): void {
  const { CompressionType, compressionRegistry } = arrow();
  compressionRegistry.set(CompressionType.LZ4_FRAME, { decode: decompressLz4Frame });
  // The copy is aligned, as Arrow's arrays must be.
  compressionRegistry.set(CompressionType.ZSTD, { decode: (bytes) => decompressZstd(bytes).slice() });
}

/** lz4js has a reader of frames too, but it misplaces the block checksums that Polars writes. */
function decompressLz4Frame(frame: Uint8Array): Uint8Array {
  const view = viewOf(frame);
  if (view.getUint32(0, true) !== LZ4_MAGIC) throw new Error('a buffer is not an LZ4 frame');
  const flags = frame[4];
  const maxBlockBytes = 1 << (8 + 2 * ((frame[5] >> 4) & 7));
  const blocks: { start: number; size: number; isStored: boolean }[] = [];
  for (let at = flags & HAS_CONTENT_SIZE ? 15 : 7; view.getUint32(at, true) !== 0; ) {
    const header = view.getUint32(at, true);
    const size = header & ~IS_STORED;
    blocks.push({ start: at + 4, size, isStored: header >= IS_STORED });
    at += 4 + size + (flags & HAS_BLOCK_CHECKSUMS ? 4 : 0);
  }
  const output = new Uint8Array(blocks.length * maxBlockBytes);
  let written = 0;
  for (const { start, size, isStored } of blocks) {
    if (isStored) output.set(frame.subarray(start, start + size), written);
    written = isStored ? written + size : lz4.decompressBlock(frame, output, start, size, written);
  }
  if (written > output.length) throw new Error('an LZ4 block is too long');
  return output.subarray(0, written);
}
