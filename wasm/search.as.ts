// Substring search over the entries of a text heap, in AssemblyScript. It may read 32 bytes past the end of the text.
// A needle is its length in 32 bits, then its bytes. Needles lie end to end, and a length of 0 follows the last.

const NOT_FOUND: u32 = 0;

/**
 * Sets `marks[i]` to 1 if entry `i` holds all the needles, one after another, and else to 0. `text` is the address of
 * the first entry. The first needle is sought across all entries at once, so those without it cost nothing each.
 */
export function markEntries(text: u32, offsets: u32, entries: u32, needles: u32, marks: u32): void {
  memory.fill(marks, 0, entries);
  const origin = text - load<u32>(offsets);
  const textEnd = origin + load<u32>(offsets + 4 * entries);
  let entry: u32 = 0;
  for (let from = text; ; ) {
    const found = find(from, textEnd, needles);
    if (found === NOT_FOUND) return;
    while (origin + load<u32>(offsets + 4 * entry, 4) <= found) entry++;
    from = origin + load<u32>(offsets + 4 * entry, 4);
    store<bool>(marks + entry, holdsRest(found + load<u32>(needles), from, needles));
  }
}

/** Whether the needles after the first stand between `from` and `end`. The first may have run past `end`. */
function holdsRest(from: u32, end: u32, first: u32): bool {
  for (let needle = next(first); load<u32>(needle) !== 0; needle = next(needle)) {
    const found = find(from, end, needle);
    if (found === NOT_FOUND) return false;
    from = found + load<u32>(needle);
  }
  return from <= end;
}

function next(needle: u32): u32 {
  return needle + 4 + load<u32>(needle);
}

/** Tries 32 places at a time by the needle's first, middle and last byte, and compares the rest where those agree. */
function find(from: u32, end: u32, needle: u32): u32 {
  const length = load<u32>(needle);
  const bytes = needle + 4;
  const toMiddle = length >> 1;
  const toLast = length - 1;
  const first = v128.load8_splat(bytes);
  const middle = v128.load8_splat(bytes + toMiddle);
  const last = v128.load8_splat(bytes + toLast);
  for (let at = from; at + length <= end; at += 32) {
    const lower = v128.and(v128.and(equal(at, first), equal(at + toMiddle, middle)), equal(at + toLast, last));
    const half = at + 16;
    const upper = v128.and(v128.and(equal(half, first), equal(half + toMiddle, middle)), equal(half + toLast, last));
    for (let bits = i8x16.bitmask(lower) | (i8x16.bitmask(upper) << 16); bits !== 0; bits &= bits - 1) {
      const place = at + ctz(bits);
      if (place + length > end) return NOT_FOUND;
      if (standsAt(place, bytes, length)) return place;
    }
  }
  return NOT_FOUND;
}

function equal(at: u32, byte: v128): v128 {
  return i8x16.eq(v128.load(at), byte);
}

function standsAt(place: u32, bytes: u32, length: u32): bool {
  for (let done: u32 = 0; done < length; done += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(place + done), v128.load(bytes + done)));
    if (differing !== 0) return done + ctz(differing) >= length;
  }
  return true;
}
