/** Text as UTF-8 bytes where they lie. Loops reuse one `TextView` for each place that needs it, so a row makes no object. */
import { bufferOf, viewOf } from '../../data/vector.js';

/** Some memory, by bytes and by words. */
export interface Region {
  readonly bytes: Buffer;
  readonly view: DataView;
}

/** Up to this length, joining characters beats a call into Node's decoder. */
const SHORT_TEXT = 8;
/** Up to these lengths, a loop beats a call into Node. */
const SHORT_COPY = 256;
const SHORT_STRING = 48;
/** None of these is set in four ASCII characters. */
export const HIGH_BITS = 0x80808080 | 0;

export function regionOf(bytes: Uint8Array): Region {
  return { bytes: bufferOf(bytes), view: viewOf(bytes) };
}

export const NO_BYTES = regionOf(new Uint8Array(0));

export class TextView {
  region = NO_BYTES;
  start = 0;
  end = 0;
  private decoded: string | undefined = undefined;
  /** Where text that lies nowhere else is built. */
  private own = NO_BYTES;

  point(region: Region, start: number, end: number): this {
    this.region = region;
    this.start = start;
    this.end = end;
    this.decoded = undefined;
    return this;
  }

  /** Memory of its own with room for that many bytes, whose contents are arbitrary. */
  room(bytes: number): Region {
    if (bytes > this.own.bytes.length) this.own = regionOf(Buffer.allocUnsafeSlow(Math.ceil(1.25 * bytes) + 64));
    return this.own;
  }

  copy({ region, start, end }: TextView): this {
    const own = this.room(end - start);
    copyBytes(region, start, end, own, 0);
    return this.point(own, 0, end - start);
  }

  encode(text: string): this {
    if (text === this.decoded) return this;
    const isShort = text.length <= SHORT_STRING;
    const own = this.room(isShort ? 3 * text.length : Buffer.byteLength(text));
    const { bytes } = own;
    let end = 0;
    if (isShort) for (; end < text.length && text.charCodeAt(end) < 0x80; end++) bytes[end] = text.charCodeAt(end);
    this.point(own, 0, end === text.length ? end : bytes.write(text));
    this.decoded = text;
    return this;
  }

  string(): string {
    this.decoded ??= decode(this.region.bytes, this.start, this.end);
    return this.decoded;
  }
}

export function decode(bytes: Buffer, start: number, end: number): string {
  if (end - start > SHORT_TEXT) return bytes.toString('utf8', start, end);
  let text = '';
  for (let at = start; at < end; at++) {
    if (bytes[at] > 0x7f) return bytes.toString('utf8', start, end);
    text += String.fromCharCode(bytes[at]);
  }
  return text;
}

/** `fill` is a plain memcpy, whereas `set` reads shared memory a byte at a time unless it is aligned: 5 times slower. */
export function copyBlock(block: Uint8Array, target: Buffer, at: number): void {
  if (block.length > 0) target.fill(block, at, at + block.length);
}

/** The two ranges must be apart. */
export function copyBytes(from: Region, start: number, end: number, to: Region, at: number): void {
  const length = end - start;
  if (length > SHORT_COPY) return copyBlock(from.bytes.subarray(start, end), to.bytes, at);
  const source = from.view;
  const target = to.view;
  if (length < 4) {
    for (let done = 0; done < length; done++) target.setUint8(at + done, source.getUint8(start + done));
    return;
  }
  for (let done = 0; done < length - 4; done += 4)
    target.setInt32(at + done, source.getInt32(start + done, true), true);
  target.setInt32(at + length - 4, source.getInt32(end - 4, true), true);
}

export function compareBytes(a: TextView, b: TextView): number {
  const left = a.region.view;
  const right = b.region.view;
  const common = Math.min(a.end - a.start, b.end - b.start);
  let at = 0;
  while (at + 4 <= common && left.getInt32(a.start + at, true) === right.getInt32(b.start + at, true)) at += 4;
  for (; at < common; at++) {
    const difference = left.getUint8(a.start + at) - right.getUint8(b.start + at);
    if (difference !== 0) return difference;
  }
  return a.end - a.start - (b.end - b.start);
}

/** Whether the text's bytes stand in `view` from `at` on. There must be room for them. */
export function standsAt(view: DataView, at: number, { region, start, end }: TextView): boolean {
  const sought = region.view;
  let done = 0;
  for (; start + done + 4 <= end; done += 4)
    if (view.getInt32(at + done, true) !== sought.getInt32(start + done, true)) return false;
  for (; start + done < end; done++) if (view.getUint8(at + done) !== sought.getUint8(start + done)) return false;
  return true;
}

export function equalBytes(a: TextView, b: TextView): boolean {
  return a.end - a.start === b.end - b.start && standsAt(a.region.view, a.start, b);
}

export function continuesCharacter(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}
