import type { TextHeap } from '../storage/vector.js';

/** LIKE over a heap's bytes, for a pattern whose only wildcard is `%`. */
export class LikeMatcher {
  private readonly bytes: Uint8Array;
  private readonly offsets: Uint32Array;
  private readonly prefix: Uint8Array;
  private readonly suffix: Uint8Array | undefined;
  private readonly middle: readonly Needle[];

  /** `pieces` is the pattern, split at each `%`. */
  constructor({ bytes, offsets }: TextHeap, pieces: readonly string[]) {
    const encoded = pieces.map((piece) => new TextEncoder().encode(piece));
    this.bytes = bytes;
    this.offsets = offsets;
    this.prefix = encoded[0];
    this.suffix = encoded.length > 1 ? encoded[encoded.length - 1] : undefined;
    this.middle = encoded
      .slice(1, -1)
      .filter((piece) => piece.length > 0)
      .map((piece) => new Needle(piece));
  }

  matches(entry: number): boolean {
    const { bytes, prefix, suffix, middle } = this;
    let start = this.offsets[entry] + prefix.length;
    const end = this.offsets[entry + 1] - (suffix?.length ?? 0);
    if (suffix ? start > end : start !== end) return false;
    if (!standsAt(bytes, start - prefix.length, prefix) || (suffix && !standsAt(bytes, end, suffix))) return false;
    for (let piece = 0; piece < middle.length && start >= 0; piece++)
      start = middle[piece].endOfFirst(bytes, start, end);
    return start >= 0;
  }
}

function standsAt(bytes: Uint8Array, at: number, piece: Uint8Array): boolean {
  for (let i = 0; i < piece.length; i++) if (bytes[at + i] !== piece[i]) return false;
  return true;
}

/** Horspool's search. */
class Needle {
  private readonly shifts: Int32Array;

  constructor(private readonly piece: Uint8Array) {
    this.shifts = new Int32Array(256).fill(piece.length);
    for (let i = 0; i < piece.length - 1; i++) this.shifts[piece[i]] = piece.length - 1 - i;
  }

  /** Where the first occurrence in the range ends, or -1. */
  endOfFirst(bytes: Uint8Array, start: number, end: number): number {
    const { piece, shifts } = this;
    const last = piece.length - 1;
    for (let at = start + last; at < end; at += shifts[bytes[at]]) {
      if (bytes[at] === piece[last] && standsAt(bytes, at - last, piece)) return at + 1;
    }
    return -1;
  }
}
