/**
 * Snappy, the usual codec of Parquet. The WebAssembly decoders on offer grow their memory, which detaches a buffer and
 * so slows every typed-array loop in the thread for good; the JavaScript ones copy a byte at a time.
 */
import { viewOf } from '../../storage/loading/block.js';

const LITERAL = 0;
const NEAR_COPY = 1;
const FAR_COPY = 2;
/** Short runs are copied sixteen bytes at a time, overshooting into what is written next. */
const STRIDE = 16;

/** Fills `output` exactly, or throws. */
export function decompressSnappy(input: Uint8Array, output: Uint8Array): void {
  const from = viewOf(input);
  const to = viewOf(output);
  const inputEnd = input.length;
  const outputEnd = output.length;
  let read = 0;
  let written = 0;
  while (input[read++] >= 0x80);

  while (read < inputEnd) {
    const tag = input[read++];
    let length = (tag >> 2) + 1;
    if ((tag & 3) === LITERAL) {
      if (length <= STRIDE && read + STRIDE <= inputEnd && written + STRIDE <= outputEnd) {
        copySixteen(from, read, to, written);
      } else {
        if (length > 60) {
          const lengthBytes = length - 60;
          length = 1;
          for (let i = 0; i < lengthBytes; i++) length += from.getUint8(read++) * 256 ** i;
        }
        output.set(input.subarray(read, read + length), written);
      }
      read += length;
      written += length;
      continue;
    }

    let distance: number;
    if ((tag & 3) === NEAR_COPY) {
      length = ((tag >> 2) & 7) + 4;
      distance = ((tag >> 5) << 8) | from.getUint8(read++);
    } else if ((tag & 3) === FAR_COPY) {
      distance = from.getUint16(read, true);
      read += 2;
    } else {
      distance = from.getInt32(read, true);
      read += 4;
    }
    const end = written + length;
    if (distance <= 0 || distance > written || end > outputEnd) throw new Error('a Snappy copy is out of range');
    if (distance >= 4 && end + STRIDE <= outputEnd) {
      for (; written < end; written += STRIDE) copySixteen(to, written - distance, to, written);
    } else {
      for (; written < end; written++) output[written] = output[written - distance];
    }
    written = end;
  }
  if (read !== inputEnd || written !== outputEnd) throw new Error('a Snappy block has the wrong length');
}

function copySixteen(from: DataView, read: number, to: DataView, written: number): void {
  to.setInt32(written, from.getInt32(read, true), true);
  to.setInt32(written + 4, from.getInt32(read + 4, true), true);
  to.setInt32(written + 8, from.getInt32(read + 8, true), true);
  to.setInt32(written + 12, from.getInt32(read + 12, true), true);
}
