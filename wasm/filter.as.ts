// A scan's tests, in AssemblyScript. A mask has a bit for each row, in `words` words of 64. Each `keep` function clears
// the bits of the rows that fail, and returns how many are left. Columns are read to the end of the last word.

/** The array types, in the order of `ARRAY_TYPES` in src/runtime/kernels/morsel-filter.ts. */
enum Type {
  Uint8,
  Int16,
  Uint16,
  Int32,
  Float64,
}

/** Keeps the rows whose value is from `min` to `max`, both of which the type holds; or, negated, the others. */
export function keepWithin(mask: u32, words: u32, negated: bool, type: Type, values: u32, min: f64, max: f64): u32 {
  if (type === Type.Uint8) return within<u8>(mask, words, negated, values, <u8>min, <u8>max);
  if (type === Type.Int16) return within<i16>(mask, words, negated, values, <i16>min, <i16>max);
  if (type === Type.Uint16) return within<u16>(mask, words, negated, values, <u16>min, <u16>max);
  if (type === Type.Int32) return within<i32>(mask, words, negated, values, <i32>min, <i32>max);
  return within<f64>(mask, words, negated, values, min, max);
}

/** Keeps the rows where `left` is less than `right`, or else equal to it; or, negated, the others. */
export function keepCompared(mask: u32, words: u32, negated: bool, type: Type, left: u32, right: u32, less: bool): u32 {
  if (type === Type.Uint8) return compared<u8>(mask, words, negated, left, right, less);
  if (type === Type.Int16) return compared<i16>(mask, words, negated, left, right, less);
  if (type === Type.Uint16) return compared<u16>(mask, words, negated, left, right, less);
  if (type === Type.Int32) return compared<i32>(mask, words, negated, left, right, less);
  return compared<f64>(mask, words, negated, left, right, less);
}

/** Keeps the rows whose byte has its bit set among the 256 at `members`. */
export function keepMembers(mask: u32, words: u32, values: u32, members: u32): u32 {
  const lower = v128.load(members);
  const upper = v128.load(members, 16);
  const powers = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);
  let left: u32 = 0;
  for (let word: u32 = 0; word < words; word++) {
    let bits: u64 = 0;
    for (let shift: u64 = 0; shift < 64; shift += 16, values += 16) {
      const value = v128.load(values);
      const place = i8x16.shr_u(value, 3);
      // A swizzle gives 0 for a place beyond its 16 bytes.
      const byte = v128.or(i8x16.swizzle(lower, place), i8x16.swizzle(upper, i8x16.sub(place, i8x16.splat(16))));
      const bit = i8x16.swizzle(powers, v128.and(value, i8x16.splat(7)));
      bits |= bitsOf<u8>(i8x16.eq(v128.and(byte, bit), bit)) << shift;
    }
    left += narrow(mask + 8 * word, bits, false);
  }
  return left;
}

/** Writes the numbers of the mask's rows, counted from `firstRow`, as 32-bit integers. */
export function listRows(mask: u32, words: u32, firstRow: u32, output: u32): void {
  for (let word: u32 = 0; word < words; word++, firstRow += 64) {
    let bits = load<u64>(mask + 8 * word);
    const end = output + 4 * <u32>popcnt(bits);
    // Four at a time, needed or not, since the end of this loop is hard to predict. It may write 16 bytes too many.
    do {
      store<u32>(output, firstRow + <u32>ctz(bits), 0);
      bits &= bits - 1;
      store<u32>(output, firstRow + <u32>ctz(bits), 4);
      bits &= bits - 1;
      store<u32>(output, firstRow + <u32>ctz(bits), 8);
      bits &= bits - 1;
      store<u32>(output, firstRow + <u32>ctz(bits), 12);
      bits &= bits - 1;
      output += 16;
    } while (bits !== 0);
    output = end;
  }
}

function within<T>(mask: u32, words: u32, negated: bool, values: u32, min: T, max: T): u32 {
  const least = v128.splat<T>(min);
  const most = v128.splat<T>(max);
  let left: u32 = 0;
  for (let word: u32 = 0; word < words; word++) {
    let bits: u64 = 0;
    for (let shift: u64 = 0; shift < 64; shift += 16 / sizeof<T>(), values += 16) {
      const value = v128.load(values);
      bits |= bitsOf<T>(v128.and(v128.ge<T>(value, least), v128.le<T>(value, most))) << shift;
    }
    left += narrow(mask + 8 * word, bits, negated);
  }
  return left;
}

function compared<T>(mask: u32, words: u32, negated: bool, first: u32, second: u32, less: bool): u32 {
  let left: u32 = 0;
  for (let word: u32 = 0; word < words; word++) {
    let bits: u64 = 0;
    for (let shift: u64 = 0; shift < 64; shift += 16 / sizeof<T>(), first += 16, second += 16) {
      const a = v128.load(first);
      const b = v128.load(second);
      bits |= bitsOf<T>(less ? v128.lt<T>(a, b) : v128.eq<T>(a, b)) << shift;
    }
    left += narrow(mask + 8 * word, bits, negated);
  }
  return left;
}

/** A bit for each lane of a comparison's result. */
function bitsOf<T>(lanes: v128): u64 {
  return <u32>(isFloat<T>() ? i64x2.bitmask(lanes) : v128.bitmask<T>(lanes));
}

function narrow(word: u32, passing: u64, negated: bool): u32 {
  const kept = load<u64>(word) & (negated ? ~passing : passing);
  store<u64>(word, kept);
  return <u32>popcnt(kept);
}
