/**
 * Text functions on UTF-8 bytes, each equal to the entry of the function table with its name. One that gives text takes
 * the `TextView` for its result first, and points it into its argument where it can.
 */

import { checkTextLength, MAX_TEXT_LENGTH } from '../../data/failures.js';
import type { Region } from '../../runtime/text/text-view.js';
import { continuesCharacter, copyBytes, decode, HIGH_BITS, standsAt, TextView } from '../../runtime/text/text-view.js';
import { lowerCase, upperCase } from './characters.js';
import { negativeSubstring, zeroFieldPosition } from './text.js';

const ONES = 0x01010101;
const NOT_FOUND = -1;

function characters({ view }: Region, start: number, end: number): number {
  let count = end - start;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = view.getInt32(at, true);
    // A byte continues a character if it has its top bit and not the next.
    if ((word & HIGH_BITS) !== 0) count -= Math.imul((word & ~(word << 1) & HIGH_BITS) >>> 7, ONES) >>> 24;
  }
  for (; at < end; at++) if (continuesCharacter(view.getUint8(at))) count--;
  return count;
}

function length({ region, start, end }: TextView): number {
  return characters(region, start, end);
}

/** Where the `count` characters from `from` on end. */
function advance({ region: { bytes }, end }: TextView, from: number, count: number): number {
  let at = from;
  for (let passed = 0; passed < count && at < end; passed++) {
    do at++;
    while (at < end && continuesCharacter(bytes[at]));
  }
  return at;
}

/** The first place from `from` on at which `sought`, which is not empty, stands. It skips four bytes at a time. */
function find({ region: { view }, end }: TextView, from: number, sought: TextView): number {
  const first = sought.region.bytes[sought.start];
  const firsts = Math.imul(first, ONES);
  const last = end - (sought.end - sought.start);
  let at = from;
  while (at <= last && at + 4 <= end) {
    const word = view.getInt32(at, true) ^ firsts;
    const hits = ((word - ONES) | 0) & ~word & HIGH_BITS;
    if (hits === 0) {
      at += 4;
      continue;
    }
    at += (31 - Math.clz32(hits & -hits)) >> 3;
    if (at <= last && standsAt(view, at, sought)) return at;
    at++;
  }
  for (; at <= last; at++) if (view.getUint8(at) === first && standsAt(view, at, sought)) return at;
  return NOT_FOUND;
}

function occurrences(text: TextView, sought: TextView): number {
  const step = sought.end - sought.start;
  let count = 0;
  if (step > 0) for (let at = find(text, text.start, sought); at >= 0; at = find(text, at + step, sought)) count++;
  return count;
}

function strpos(text: TextView, sought: TextView): number {
  const at = sought.start === sought.end ? text.start : find(text, text.start, sought);
  return at < 0 ? 0 : characters(text.region, text.start, at) + 1;
}

function substring(result: TextView, text: TextView, first: number, count = Infinity): TextView {
  if (count < 0) negativeSubstring();
  const start = advance(text, text.start, first - 1);
  const end = count === Infinity ? text.end : advance(text, start, count + Math.min(0, first - 1));
  return result.point(text.region, start, end);
}

function left(result: TextView, text: TextView, count: number): TextView {
  return result.point(text.region, text.start, advance(text, text.start, count < 0 ? length(text) + count : count));
}

function right(result: TextView, text: TextView, count: number): TextView {
  return result.point(text.region, advance(text, text.start, count < 0 ? -count : length(text) - count), text.end);
}

function splitPart(result: TextView, text: TextView, delimiter: TextView, place: number): TextView {
  if (place === 0) zeroFieldPosition();
  const step = delimiter.end - delimiter.start;
  let remaining = place > 0 ? place : occurrences(text, delimiter) + 2 + place;
  for (let start = text.start; remaining > 0; remaining--) {
    const end = step > 0 ? find(text, start, delimiter) : NOT_FOUND;
    if (remaining === 1) return result.point(text.region, start, end < 0 ? text.end : end);
    if (end < 0) break;
    start = end + step;
  }
  return result.point(text.region, text.start, text.start);
}

const SPACE = new TextView().encode(' ');
const character = new TextView();

function ltrim(result: TextView, text: TextView, set = SPACE): TextView {
  let { start } = text;
  while (start < text.end) {
    const next = advance(text, start, 1);
    if (find(set, set.start, character.point(text.region, start, next)) < 0) break;
    start = next;
  }
  return result.point(text.region, start, text.end);
}

function rtrim(result: TextView, text: TextView, set = SPACE): TextView {
  let { end } = text;
  while (end > text.start) {
    let previous = end - 1;
    while (continuesCharacter(text.region.bytes[previous])) previous--;
    if (find(set, set.start, character.point(text.region, previous, end)) < 0) break;
    end = previous;
  }
  return result.point(text.region, text.start, end);
}

function concatenate(result: TextView, a: TextView, b: TextView): TextView {
  const middle = a.end - a.start;
  const size = middle + b.end - b.start;
  if (size > MAX_TEXT_LENGTH) checkTextLength(length(a) + length(b));
  const own = result.room(size);
  copyBytes(a.region, a.start, a.end, own, 0);
  copyBytes(b.region, b.start, b.end, own, middle);
  return result.point(own, 0, size);
}

function replace(result: TextView, text: TextView, from: TextView, to: TextView): TextView {
  const count = occurrences(text, from);
  if (count === 0) return result.point(text.region, text.start, text.end);
  const size = text.end - text.start + count * (to.end - to.start - (from.end - from.start));
  if (size > MAX_TEXT_LENGTH) checkTextLength(length(text) + count * (length(to) - length(from)));
  const own = result.room(size);
  let { start } = text;
  let written = 0;
  for (let done = 0; done < count; done++) {
    const at = find(text, start, from);
    copyBytes(text.region, start, at, own, written);
    copyBytes(to.region, to.start, to.end, own, written + at - start);
    written += at - start + to.end - to.start;
    start = at + from.end - from.start;
  }
  copyBytes(text.region, start, text.end, own, written);
  return result.point(own, 0, size);
}

/** Maps ASCII four bytes at a time, and other characters through a table of those met so far. */
function caseMapping(
  firstLetter: string,
  map: (text: string) => string,
): (result: TextView, text: TextView) => TextView {
  const first = firstLetter.charCodeAt(0);
  // Adding these sets a byte's top bit from the first letter on, and after the last.
  const fromFirst = Math.imul(0x80 - first, ONES);
  const afterLast = Math.imul(0x80 - first - 26, ONES);
  /** By code point, up to three bytes: the bytes of what it maps to, the first in the lowest place. */
  let mapped: Int32Array | undefined;
  return (result, text) => {
    const { region, end } = text;
    const { view, bytes } = region;
    const own = result.room(2 * (end - text.start) + 4);
    let written = 0;
    for (let at = text.start; at < end; ) {
      const word = at + 4 <= end ? view.getInt32(at, true) : HIGH_BITS;
      const lead = bytes[at];
      if ((word & HIGH_BITS) === 0) {
        own.view.setInt32(written, word ^ (((word + fromFirst) & ~(word + afterLast) & HIGH_BITS) >>> 2), true);
        at += 4;
        written += 4;
      } else if (lead < 0x80) {
        own.bytes[written++] = lead >= first && lead < first + 26 ? lead ^ 0x20 : lead;
        at++;
      } else if (lead >= 0xf0) {
        written += own.bytes.write(map(decode(bytes, at, at + 4)), written);
        at += 4;
      } else {
        const start = ((lead & 0x1f) << 6) | (bytes[at + 1] & 0x3f);
        const code = lead < 0xe0 ? start : ((start << 6) | (bytes[at + 2] & 0x3f)) & 0xffff;
        mapped ??= new Int32Array(0x10000);
        mapped[code] ||= Buffer.from(`${map(String.fromCharCode(code))}\0\0\0`).readInt32LE();
        own.view.setInt32(written, mapped[code], true);
        at += lead < 0xe0 ? 2 : 3;
        written += 4 - (Math.clz32(mapped[code]) >> 3);
      }
    }
    return result.point(own, 0, written);
  };
}

export const BYTE_FUNCTIONS = {
  length,
  octet_length: ({ start, end }: TextView): number => end - start,
  strpos,
  starts_with: (text: TextView, prefix: TextView): boolean =>
    prefix.end - prefix.start <= text.end - text.start && standsAt(text.region.view, text.start, prefix),
  substring,
  left,
  right,
  split_part: splitPart,
  ltrim,
  rtrim,
  btrim: (result: TextView, text: TextView, set = SPACE): TextView => rtrim(result, ltrim(result, text, set), set),
  '||': concatenate,
  replace,
  lower: caseMapping('A', lowerCase),
  upper: caseMapping('a', upperCase),
};
