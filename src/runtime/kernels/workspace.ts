/**
 * The memory of a thread's kernels. It never grows, since growing detaches a buffer, which slows every typed-array loop
 * in the thread for good. Tasks take turns between morsels, so nothing in it lasts longer than a morsel.
 */
import { copyBlock } from '../text/text-view.js';

/** The most rows that a kernel takes at once. */
export const KERNEL_ROWS = 2048;
export const TEXT_BYTES = 32_768;
export const NEEDLE_BYTES = 1024;

export const WASM_PAGE = 65_536;
/** Room for a kernel to overshoot a region. */
const SLACK = 64;

let size = 0;

function region(bytes: number): number {
  size += SLACK + bytes;
  return size - bytes;
}

/** Where each region starts. A selection is still being read while text is searched, so none overlap. */
export const ADDRESS = {
  mask: region(KERNEL_ROWS / 8),
  left: region(8 * KERNEL_ROWS),
  right: region(8 * KERNEL_ROWS),
  selection: region(4 * KERNEL_ROWS),
  text: region(TEXT_BYTES),
  offsets: region(4 * KERNEL_ROWS + SLACK),
  needles: region(NEEDLE_BYTES),
  marks: region(KERNEL_ROWS),
} as const;

type Copyable = ArrayBufferView & { readonly BYTES_PER_ELEMENT: number };

export class Workspace<Kernels> {
  private static memory: WebAssembly.Memory | undefined;
  readonly kernels: Kernels;
  readonly bytes: Buffer;

  constructor(base64: string) {
    const pages = Math.ceil((size + SLACK) / WASM_PAGE);
    Workspace.memory ??= new WebAssembly.Memory({ initial: pages, maximum: pages });
    const { memory } = Workspace;
    const module = new WebAssembly.Module(Buffer.from(base64, 'base64'));
    this.kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as Kernels;
    this.bytes = Buffer.from(memory.buffer);
  }

  copyIn(address: number, { buffer, byteOffset, BYTES_PER_ELEMENT: width }: Copyable, from: number, to: number): void {
    copyBlock(new Uint8Array(buffer, byteOffset + from * width, (to - from) * width), this.bytes, address);
  }
}
