import type { CompressionCodec } from 'hyparquet';
import { QueryError } from '../../data/errors.js';
import { decompressSnappy } from './kernels.js';

/** The result may be overwritten by the next call. */
export type Decompress = (input: Uint8Array, size: number) => Uint8Array;

export async function decompressor(codec: CompressionCodec, file: string): Promise<Decompress> {
  switch (codec) {
    case 'UNCOMPRESSED':
      return (input) => input;
    case 'SNAPPY':
      return decompressSnappy;
    case 'GZIP':
    case 'BROTLI': {
      const zlib = await import('node:zlib');
      const inflate = codec === 'GZIP' ? zlib.unzipSync : zlib.brotliDecompressSync;
      return (input, size) => {
        const { buffer, byteOffset, length } = inflate(input, { maxOutputLength: size });
        return new Uint8Array(buffer, byteOffset, length);
      };
    }
    case 'ZSTD': {
      const { decompressZstd } = await import('hyparquet-compressors');
      return (input) => decompressZstd(input);
    }
    case 'LZ4':
      return (await import('hyparquet-compressors')).decompressLz4;
    case 'LZ4_RAW':
      return (await import('hyparquet-compressors')).decompressLz4Raw;
    default:
      throw new QueryError(
        '0A000',
        `${file} is compressed with ${codec ?? 'an unknown codec'}, which is not supported`,
      );
  }
}
