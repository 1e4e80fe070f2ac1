// Key tables, in AssemblyScript: they number distinct keys in the order that they first arrive, a batch at a time.
// A batch is hashed, then its slots are touched so that their cache misses overlap, and only then is it looked up.
// A slot holds a key's number plus one in the bits of `mask`, and the rest of its hash above them. 0 is empty.
// Text may be read and written up to 16 bytes past its end.

// The fixed regions of the memory. src/runtime/keys/key-memory.ts has the same addresses.
const TOUCHED: u32 = 0;
const HASHES: u32 = 4096;
const NUMBERS: u32 = 8192;

const MULTIPLIER: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
const ABSENT: i32 = -1;

let slots: u32 = 0;
let mask: u32 = 0;
let hashMask: u32 = 0;
/** The keys, end to end. */
let keys: u32 = 0;
/** The bytes of a key, a multiple of 8; or 0 for texts, which `offsets` then delimits. */
let width: u32 = 0;
let offsets: u32 = 0;

/** Says where the table lies, and fills its slots from the `size` keys that it has. */
export function index(
  at: u32,
  slotCount: u32,
  hashBits: u32,
  keysAt: u32,
  bytes: u32,
  offsetsAt: u32,
  size: u32,
): void {
  slots = at;
  mask = slotCount - 1;
  hashMask = u32.MAX_VALUE >> (32 - hashBits);
  keys = keysAt;
  width = bytes;
  offsets = offsetsAt;
  for (let slot: u32 = 0; slot < slotCount; slot += 4) v128.store(at + 4 * slot, i32x4.splat(0));
  for (let number: u32 = 0; number < size; number++) {
    const hash = width > 0 ? hashWords(keys + number * width, width) : hashText(keys + start(number), length(number));
    let slot = hash & mask;
    while (load<u32>(slots + 4 * slot) !== 0) slot = (slot + 1) & mask;
    store<u32>(slots + 4 * slot, (hash & ~mask) | (number + 1));
  }
}

/** Numbers the keys that lie end to end at `batch`, and returns the table's new size. Absent keys get -1 unless `adds`. */
export function numberWords(batch: u32, count: u32, size: u32, adds: bool): u32 {
  // Constant widths unroll the loops over a key.
  if (width === 8) return inline.always(numberOfWidth(batch, count, size, adds, 8));
  if (width === 16) return inline.always(numberOfWidth(batch, count, size, adds, 16));
  return numberOfWidth(batch, count, size, adds, width);
}

function numberOfWidth(batch: u32, count: u32, size: u32, adds: bool, bytes: u32): u32 {
  const table = slots;
  const low = mask;
  const heap = keys;
  for (let i: u32 = 0; i < count; i++) store<u32>(4 * i, inline.always(hashWords(batch + i * bytes, bytes)), HASHES);
  touch(count, heap, bytes);
  for (let i: u32 = 0, key = batch; i < count; i++, key += bytes) {
    const hash = load<u32>(4 * i, HASHES);
    let number = ABSENT;
    for (let slot = hash & low; ; slot = (slot + 1) & low) {
      const held = load<u32>(table + 4 * slot);
      if (held === 0) {
        if (!adds) break;
        number = size++;
        store<u32>(table + 4 * slot, (hash & ~low) | size);
        for (let at: u32 = 0; at < bytes; at += 8) store<u64>(heap + number * bytes + at, load<u64>(key + at));
        break;
      }
      if ((held ^ hash) > low) continue;
      const known = heap + ((held & low) - 1) * bytes;
      let difference: u64 = 0;
      for (let at: u32 = 0; at < bytes; at += 8) difference |= load<u64>(known + at) ^ load<u64>(key + at);
      if (difference !== 0) continue;
      number = (held & low) - 1;
      break;
    }
    store<i32>(4 * i, number, NUMBERS);
  }
  return size;
}

/** The same for texts: text `i` lies from `origin + bounds[i]` to `origin + bounds[i + 1]`, well past the table's own. */
export function numberTexts(origin: u32, bounds: u32, count: u32, size: u32, adds: bool): u32 {
  for (let i: u32 = 0; i < count; i++) {
    const from = load<u32>(bounds + 4 * i);
    store<u32>(4 * i, inline.always(hashText(origin + from, load<u32>(bounds + 4 * i, 4) - from)), HASHES);
  }
  touch(count, offsets, 4);
  touchTexts(count);
  for (let i: u32 = 0; i < count; i++) {
    const hash = load<u32>(4 * i, HASHES);
    const text = origin + load<u32>(bounds + 4 * i);
    const bytes = origin + load<u32>(bounds + 4 * i, 4) - text;
    let number = ABSENT;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const held = load<u32>(slots + 4 * slot);
      if (held === 0) {
        if (!adds) break;
        number = size++;
        store<u32>(slots + 4 * slot, (hash & ~mask) | size);
        copy(keys + start(number), text, bytes);
        store<u32>(offsets + 4 * size, start(number) + bytes);
        break;
      }
      const known = (held & mask) - 1;
      if ((held ^ hash) > mask || length(known) !== bytes || !areEqual(keys + start(known), text, bytes)) continue;
      number = known;
      break;
    }
    store<i32>(4 * i, number, NUMBERS);
  }
  return size;
}

/** Reads each hash's slot, and then the element of an array that belongs to the key found there. */
function touch(count: u32, array: u32, stride: u32): void {
  let seen: u32 = 0;
  if (mask < 1 << 15) return;
  for (let i: u32 = 0; i < count; i++) {
    const hash = load<u32>(4 * i, HASHES);
    const held = load<u32>(slots + 4 * (hash & mask));
    store<u32>(4 * i, select<u32>(held & mask, 0, (held ^ hash) <= mask), NUMBERS);
  }
  for (let i: u32 = 0; i < count; i++) seen ^= load<u32>(array + (load<u32>(4 * i, NUMBERS) - 1) * stride);
  store<u32>(TOUCHED, seen);
}

function touchTexts(count: u32): void {
  let seen: u32 = 0;
  if (mask < 1 << 15) return;
  for (let i: u32 = 0; i < count; i++) {
    const after = load<u32>(4 * i, NUMBERS);
    seen ^= load<u8>(keys + start(max<u32>(after, 1) - 1)) ^ load<u8>(keys + start(after));
  }
  store<u32>(TOUCHED, seen);
}

function start(number: u32): u32 {
  return load<u32>(offsets + 4 * number);
}

function length(number: u32): u32 {
  return start(number + 1) - start(number);
}

function absorb(hash: u64, word: u64): u64 {
  const product = (hash ^ word) * MULTIPLIER;
  return product ^ (product >> 32);
}

function settle(hash: u64): u32 {
  return <u32>((hash * MULTIPLIER) >> 32) & hashMask;
}

function hashWords(key: u32, bytes: u32): u32 {
  let hash: u64 = 0;
  for (let at: u32 = 0; at < bytes; at += 8) hash = absorb(hash, load<u64>(key + at));
  return settle(hash);
}

function hashText(text: u32, bytes: u32): u32 {
  let hash = <u64>bytes * MULTIPLIER;
  let at: u32 = 0;
  for (; at + 8 <= bytes; at += 8) hash = absorb(hash, load<u64>(text + at));
  const rest = load<u64>(text + at) & (((<u64>1) << (8 * (bytes - at))) - 1);
  return settle(absorb(hash, rest));
}

function areEqual(a: u32, b: u32, bytes: u32): bool {
  for (let at: u32 = 0; at < bytes; at += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(a + at), v128.load(b + at)));
    if (differing !== 0) return at + ctz(differing) >= bytes;
  }
  return true;
}

/** Copies downwards, or between regions that are apart. */
export function copy(to: u32, from: u32, bytes: u32): void {
  for (let at: u32 = 0; at < bytes; at += 16) v128.store(to + at, v128.load(from + at));
}
