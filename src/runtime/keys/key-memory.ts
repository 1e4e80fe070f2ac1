/** The WebAssembly memory of one key table, with the kernels of wasm/keys.as.ts. A thread keeps a few for reuse. */

import { QueryError } from '../../data/errors.js';
import { noteSharedGarbage } from '../../data/shared-garbage.js';
import { WASM_PAGE } from '../kernels/workspace.js';
import type { Region } from '../text/text-view.js';
import { regionOf } from '../text/text-view.js';
import { WASM_BASE64 } from './keys-code.js';

/** The most keys that a table takes at once. */
export const BATCH_KEYS = 1024;

/** The fixed regions. The kernels have the same address for `numbers`. */
export const KEY_ADDRESS = { numbers: 8192, bounds: 12_288, free: 16_448 } as const;

interface Kernels {
  index(at: number, slots: number, hashBits: number, keys: number, width: number, offsets: number, size: number): void;
  numberWords(batch: number, count: number, size: number, adds: boolean): number;
  numberTexts(origin: number, bounds: number, count: number, size: number, adds: boolean): number;
  copy(to: number, from: number, bytes: number): void;
}

const MOST_PAGES = 65_536;
const MOST_IDLE = 8;
/** Fresh memory costs page faults, but a memory never shrinks, so no more than this is kept. */
const MOST_IDLE_BYTES = 48 * 2 ** 20;

let module: WebAssembly.Module | undefined;
const idle: KeyMemory[] = [];

export class KeyMemory {
  readonly kernels: Kernels;
  /** All of the memory. Views taken before it grew stay valid, since it is shared. */
  region: Region;
  private readonly memory = new WebAssembly.Memory({ initial: 2, maximum: MOST_PAGES, shared: true });

  private constructor() {
    module ??= new WebAssembly.Module(Buffer.from(WASM_BASE64, 'base64'));
    this.kernels = new WebAssembly.Instance(module, { env: { memory: this.memory } }).exports as unknown as Kernels;
    this.region = regionOf(new Uint8Array(this.memory.buffer));
  }

  static take(): KeyMemory {
    return idle.pop() ?? new KeyMemory();
  }

  giveBack(): void {
    const { length } = this.region.bytes;
    const kept = idle.reduce((sum, { region }) => sum + region.bytes.length, length);
    if (kept <= MOST_IDLE_BYTES && idle.length < MOST_IDLE) idle.push(this);
    else noteSharedGarbage(length);
  }

  reserve(bytes: number): void {
    const pages = this.region.bytes.length / WASM_PAGE;
    const needed = Math.ceil(bytes / WASM_PAGE);
    if (needed <= pages) return;
    if (needed >= MOST_PAGES) throw new QueryError('53200', 'one partition of a hash table needs more than 4 GB');
    this.memory.grow(Math.min(MOST_PAGES - 1, Math.max(needed, Math.ceil(1.5 * pages))) - pages);
    this.region = regionOf(new Uint8Array(this.memory.buffer));
  }

  words(address: number, length: number): Int32Array {
    return new Int32Array(this.region.bytes.buffer, address, length);
  }
}
