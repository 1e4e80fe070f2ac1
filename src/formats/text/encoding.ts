/** Brings a text file to plain UTF-8. One that already is stays where it lies; any other is held in memory. */

import { isUtf8 } from 'node:buffer';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { QueryError } from '../../data/errors.js';
import { bufferOf } from '../../data/vector.js';
import {
  damaged,
  type HeldBytes,
  hold,
  type Input,
  MAX_BUFFER,
  readLatin1,
  readRange,
  tooLargeToHold,
} from '../files.js';
import { Fault, locatingFaults } from './faults.js';

const WINDOW_BYTES = 1 << 22;
const ENCODING_HINT = "Give the option encoding, such as 'windows-1252', 'windows-1251', 'macintosh' or 'shift_jis'.";

const OTHER_FORMATS: readonly (readonly [signature: string, name: string])[] = [
  ['PK\x03\x04', 'a ZIP archive or an Excel workbook'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook'],
  ['\x28\xb5\x2f\xfd', 'compressed with Zstandard'],
  ['\xfd7zXZ', 'compressed with xz'],
  ['SQLite format 3\0', 'an SQLite database'],
  ['\xff\xfe\0\0', 'in UTF-32'],
  ['\0\0\xfe\xff', 'in UTF-32'],
];

/** The patterns below are of bytes, read as Latin-1. */
const UTF8_BOM = '\xef\xbb\xbf';
const LOOKS_LIKE_UTF8 = /[\xc2-\xc5\xce\xd0\xd1][\x80-\xbf]|[\xe2-\xe7\xef\xf0][\x80-\xbf]{2}/;
const UTF8_CHARACTER_OR_STRAY =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|([\x80-\xff])/g;
/** What Western text lacks: undefined bytes, words with no ASCII letter, signs inside a word, runs of Shift JIS pairs. */
const UNLIKE_WINDOWS_1252 =
  /[\x81\x8d\x8f\x90\x9d]|[\xa1-\xff]{4}|[A-Za-z][\x80\x83\x86-\x89\x93\x94\xa1-\xa9\xaf\xb1\xb3\xb6\xb8\xb9\xbc-\xbf][a-z]|[a-z][\x82\x84\x8a\x8e\x9f]|[\xa1-\xff][\x82-\x84\x86-\x8b]|(?:[\x82\x83\x88-\x8f\x95\x98-\x9b][\x40-\xfc]){2}/;

export async function asUtf8(file: Input, encoding: string | undefined): Promise<Input> {
  const input = headOf(file).startsWith('\x1f\x8b') ? await gunzip(file) : file;
  const head = headOf(input);
  const other = OTHER_FORMATS.find(([signature]) => head.startsWith(signature));
  if (other) {
    throw new QueryError('0A000', `${input.name} is ${other[1]}, which is not supported`, {
      hint: 'Save it as CSV in UTF-8.',
    });
  }
  const label = head.startsWith(UTF8_BOM) ? 'utf-8' : (utf16Label(head) ?? encoding);
  if (label !== undefined && decoderFor(label).encoding !== 'utf-8') return transcode(input, label);
  if (isAllUtf8(input)) return input;
  locatingFaults(input, () => {
    if (label !== undefined || find(input, LOOKS_LIKE_UTF8) !== undefined) {
      throw new Fault(strayByte(input), '22021', 'a byte is not valid in the encoding UTF-8', ENCODING_HINT);
    }
    const odd = find(input, UNLIKE_WINDOWS_1252);
    if (odd !== undefined)
      throw new Fault(odd, '22021', 'the encoding is neither UTF-8 nor Windows-1252', ENCODING_HINT);
  });
  return transcode(input, 'windows-1252');
}

/** Where the text begins. */
export function afterByteOrderMark(input: Input): number {
  return headOf(input).startsWith(UTF8_BOM) ? UTF8_BOM.length : 0;
}

function headOf(input: Input): string {
  return readLatin1(input, 0, 16);
}

/** Without a byte-order mark, UTF-16 shows in the zero byte of each ASCII character. */
function utf16Label(head: string): string | undefined {
  if (/^(\xff\xfe|([^\0]\0){2})/.test(head)) return 'utf-16le';
  return /^(\xfe\xff|(\0[^\0]){2})/.test(head) ? 'utf-16be' : undefined;
}

/** Consecutive pieces, cut between UTF-8 characters. Each lasts until the next is taken. */
function* windows(input: Input): Generator<[bytes: Uint8Array, offset: number]> {
  const buffer = new Uint8Array(Math.min(input.size, WINDOW_BYTES + 3));
  for (let start = 0; start < input.size; ) {
    const bytes = readRange(input, start, start + WINDOW_BYTES + 3, buffer);
    let end = Math.min(bytes.length, WINDOW_BYTES);
    while (end < bytes.length && (bytes[end] & 0xc0) === 0x80) end++;
    yield [bytes.subarray(0, end), start];
    start += end;
  }
}

function isAllUtf8(input: Input): boolean {
  for (const [bytes] of windows(input)) if (!isUtf8(bytes)) return false;
  return true;
}

function find(input: Input, pattern: RegExp): number | undefined {
  for (const [bytes, offset] of windows(input)) {
    const at = bufferOf(bytes).toString('latin1').search(pattern);
    if (at >= 0) return offset + at;
  }
  return undefined;
}

function strayByte(input: Input): number {
  for (const [bytes, offset] of windows(input)) {
    if (isUtf8(bytes)) continue;
    for (const match of bufferOf(bytes).toString('latin1').matchAll(UTF8_CHARACTER_OR_STRAY)) {
      if (match[1] || !isUtf8(Buffer.from(match[0], 'latin1'))) return offset + match.index;
    }
  }
  return 0;
}

function decoderFor(label: string): TextDecoder {
  try {
    return new TextDecoder(label, { fatal: true });
  } catch {
    throw new QueryError('22023', `there is no encoding "${label}"`, { hint: ENCODING_HINT });
  }
}

function transcode(input: Input, label: string): HeldBytes {
  const decoder = decoderFor(label);
  const chunks: Uint8Array[] = [];
  try {
    // Unless it is streaming, Node 20 decodes Windows-1252 as Latin-1.
    for (const [bytes] of windows(input)) chunks.push(Buffer.from(decoder.decode(bytes.slice(), { stream: true })));
    chunks.push(Buffer.from(decoder.decode()));
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    throw new QueryError('22021', `${input.name} is not valid in the encoding ${label}`, { hint: ENCODING_HINT });
  }
  return hold(input.name, chunks);
}

async function gunzip(input: Input): Promise<HeldBytes> {
  const chunks: Uint8Array[] = [];
  function* compressed(): Generator<Uint8Array> {
    for (const [bytes] of windows(input)) yield bytes.slice();
  }
  const collect = async (source: AsyncIterable<Uint8Array>): Promise<void> => {
    let size = 0;
    for await (const chunk of source) {
      size += chunk.length;
      if (size > MAX_BUFFER) throw tooLargeToHold(input.name);
      chunks.push(chunk);
    }
  };
  await pipeline(compressed(), createGunzip({ chunkSize: 1 << 18 }), collect).catch((error) => {
    throw damaged(input.name, 'gzip', error);
  });
  return hold(input.name, chunks);
}
