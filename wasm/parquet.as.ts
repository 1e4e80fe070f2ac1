// Parquet's two hottest decoders, in AssemblyScript. Both may read and write up to 32 bytes past the ends they are given.

const LITERAL = 0;
const NEAR_COPY = 1;
const FARTHEST_COPY = 3;

/** Returns whether the Snappy block was sound and filled the output exactly. */
export function decompressSnappy(input: u32, inputEnd: u32, output: u32, outputEnd: u32): bool {
  let read = input;
  let written = output;
  while (read < inputEnd && load<u8>(read) >= 0x80) read++;
  read++;
  while (read < inputEnd && written <= outputEnd) {
    const tag = <u32>load<u8>(read++);
    const kind = tag & 3;
    const word = load<u32>(read);
    let length = (tag >> 2) + 1;
    if (kind === LITERAL) {
      if (length <= 16) {
        v128.store(written, v128.load(read));
      } else {
        if (length > 60) {
          read += length - 60;
          length = (word & (u32.MAX_VALUE >> (8 * (64 - length)))) + 1;
        }
        if (read > inputEnd || length > inputEnd - read || length > outputEnd - written) return false;
        memory.copy(written, read, length);
      }
      read += length;
    } else {
      let distance = select<u32>(((tag >> 5) << 8) | (word & 0xff), word & 0xffff, kind === NEAR_COPY);
      length = select<u32>(((tag >> 2) & 7) + 4, length, kind === NEAR_COPY);
      read += kind;
      if (kind === FARTHEST_COPY) {
        distance = word;
        read++;
      }
      if (distance - 1 >= written - output || length > outputEnd - written) return false;
      const from = written - distance;
      if (length <= 16 && length <= distance) v128.store(written, v128.load(from));
      else if (distance >= 8) for (let i: u32 = 0; i < length; i += 8) store<u64>(written + i, load<u64>(from + i));
      else for (let i: u32 = 0; i < length; i++) store<u8>(written + i, load<u8>(from + i));
    }
    written += length;
  }
  return read === inputEnd && written === outputEnd;
}

/** Fills the output with 32-bit values from repeated and bit-packed runs. Returns the greatest, or -1 if they run out. */
export function decodeRuns(input: u32, inputEnd: u32, output: u32, outputEnd: u32, width: u32): f64 {
  const mask = <u32>(((<u64>1) << width) - 1);
  let read = input;
  let greatest: u32 = 0;
  for (let written = output; written < outputEnd; ) {
    let header: u64 = 0;
    for (let shift: u64 = 0, byte: u64 = 0x80; byte >= 0x80; shift += 7) {
      if (read >= inputEnd || shift > 35) return -1;
      byte = load<u8>(read++);
      header |= (byte & 0x7f) << shift;
    }
    const isPacked = (header & 1) === 1;
    const count = <u32>min<u64>((header >> 1) << (isPacked ? 3 : 0), (outputEnd - written) >> 2);
    const size = <u32>((<u64>(isPacked ? count : 1) * width + 7) >> 3);
    if (size > inputEnd - read) return -1;
    const end = written + 4 * count;
    if (isPacked) {
      for (let bit = (<u64>read) << 3; written < end; written += 4, bit += width) {
        const value = <u32>(load<u64>(<u32>(bit >> 3)) >> (bit & 7)) & mask;
        store<u32>(written, value);
        greatest = max(greatest, value);
      }
    } else {
      const value = load<u32>(read) & mask;
      for (; written < end; written += 16) v128.store(written, i32x4.splat(value));
      if (count > 0) greatest = max(greatest, value);
    }
    written = end;
    read += size;
  }
  return greatest;
}
