/** The decoders of wasm/parquet.as.ts. Snappy runs four times as fast there as in JavaScript. */
import { WASM_PAGE } from '../../runtime/kernels/workspace.js';
import { WASM_BASE64 } from './wasm-code.js';

type Ranges = [input: number, inputEnd: number, output: number, outputEnd: number];

interface Exports {
  decompressSnappy(...ranges: Ranges): number;
  decodeRuns(...args: [...Ranges, width: number]): number;
}

/** Room for a kernel to overshoot. */
const SLACK = 64;
const MAX_BYTES = 2 ** 31;
/** A Snappy copy of three bytes stands for at most 64. */
const MAX_SNAPPY_RATIO = 22;

const module = new WebAssembly.Module(Buffer.from(WASM_BASE64, 'base64'));

/**
 * An instance with its own memory. That memory never grows, since growing detaches a buffer, which slows every
 * typed-array loop in the thread for good: a larger one replaces it.
 */
class Workspace {
  buffer = new ArrayBuffer(0);
  exports!: Exports;

  /** Copies the input in and makes room for the output. */
  prepare(input: Uint8Array, outputBytes: number): Ranges {
    const output = SLACK * (Math.ceil(input.length / SLACK) + 1);
    const size = output + outputBytes + SLACK;
    if (!(outputBytes >= 0 && size < MAX_BYTES)) throw new Error('the size of a page is out of range');
    if (size > this.buffer.byteLength) {
      const memory = new WebAssembly.Memory({ initial: Math.ceil((1.25 * size) / WASM_PAGE) + 32 });
      this.exports = new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Exports;
      this.buffer = memory.buffer;
    }
    new Uint8Array(this.buffer).set(input);
    return [0, input.length, output, output + outputBytes];
  }
}

const pages = new Workspace();
const runs = new Workspace();

/** The result lasts until the next call. */
export function decompressSnappy(input: Uint8Array, size: number): Uint8Array {
  const ranges = size <= MAX_SNAPPY_RATIO * input.length ? pages.prepare(input, size) : undefined;
  if (!ranges || !pages.exports.decompressSnappy(...ranges)) throw new Error('a Snappy block is damaged');
  return new Uint8Array(pages.buffer, ranges[2], size);
}

/**
 * Decodes `count` values, each below `limit`, from the hybrid of repeated and bit-packed runs. They start an array of
 * `length`, which lasts until the next call.
 */
export function decodeRuns(bytes: Uint8Array, width: number, count: number, limit: number, length = count): Int32Array {
  if (!(width <= 32)) throw new Error('a bit width is over 32');
  const [input, inputEnd, output] = runs.prepare(bytes, 4 * length);
  const greatest = runs.exports.decodeRuns(input, inputEnd, output, output + 4 * count, width);
  if (greatest < 0) throw new Error('a run ends too soon');
  if (greatest >= limit) throw new Error('a dictionary index is out of range');
  return new Int32Array(runs.buffer, output, length);
}
