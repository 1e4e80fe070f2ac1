/** Runs a scan's tests over a morsel with the SIMD kernels of wasm/filter.as.ts. */
import type { NumericArray } from '../../data/vector.js';
import { WASM_BASE64 } from './filter-code.js';
import { outOfLine } from './out-of-line.js';
import { ADDRESS, KERNEL_ROWS, Workspace } from './workspace.js';

/** A test of stored numbers, none of which is NaN. It knows nothing of NULL, whose bytes get a test of their own. */
export type KernelTest = Within | Compared | Members;

/** The array's type holds both bounds. */
interface Within {
  readonly kind: 'within';
  readonly values: NumericArray;
  readonly min: number;
  readonly max: number;
  readonly negated: boolean;
}

/** Both arrays are of one type. */
interface Compared {
  readonly kind: 'less' | 'equal';
  readonly values: NumericArray;
  readonly others: NumericArray;
  readonly negated: boolean;
}

interface Members {
  readonly kind: 'members';
  readonly values: Uint8Array;
  /** 32 bytes, with a bit for each value that passes. */
  readonly members: Uint8Array;
}

type Head = [mask: number, words: number, negated: boolean, type: number, values: number];

interface Kernels {
  keepWithin(...args: [...Head, min: number, max: number]): number;
  keepCompared(...args: [...Head, others: number, less: boolean]): number;
  keepMembers(mask: number, words: number, values: number, members: number): number;
  listRows(mask: number, words: number, firstRow: number, output: number): void;
}

const ARRAY_TYPES: readonly unknown[] = [Uint8Array, Int16Array, Uint16Array, Int32Array, Float64Array];

let workspace: Workspace<Kernels> | undefined;

export class MorselFilter {
  /** What `select` found. All filters of a thread share it, so it lasts only for the morsel. */
  readonly rows: Int32Array;
  private readonly workspace: Workspace<Kernels>;
  private readonly mask: Int32Array;

  constructor(private readonly tests: readonly KernelTest[]) {
    workspace ??= new Workspace(WASM_BASE64);
    this.workspace = workspace;
    this.rows = new Int32Array(workspace.bytes.buffer, ADDRESS.selection, KERNEL_ROWS);
    this.mask = new Int32Array(workspace.bytes.buffer, ADDRESS.mask, KERNEL_ROWS / 32);
  }

  /** Lists in `rows` the rows that pass every test, and returns how many they are. */
  readonly select = outOfLine((from: number, to: number): number => {
    let left = to - from;
    if (left > KERNEL_ROWS) throw new Error(`a morsel of ${left} rows is too long for the kernels`);
    const words = (left + 63) >> 6;
    this.mask.fill(-1);
    if (left < KERNEL_ROWS) this.mask.fill(0, left >> 5)[left >> 5] = ~(-1 << left);
    for (const test of this.tests) {
      left = this.apply(test, from, to, words);
      if (left === 0) return 0;
    }
    this.workspace.kernels.listRows(ADDRESS.mask, words, from, ADDRESS.selection);
    return left;
  });

  private apply(test: KernelTest, from: number, to: number, words: number): number {
    const { workspace } = this;
    const { kernels } = workspace;
    const { mask, left, right } = ADDRESS;
    const type = ARRAY_TYPES.indexOf(test.values.constructor);
    workspace.copyIn(left, test.values, from, to);
    switch (test.kind) {
      case 'within':
        return kernels.keepWithin(mask, words, test.negated, type, left, test.min, test.max);
      case 'members':
        workspace.bytes.set(test.members, right);
        return kernels.keepMembers(mask, words, left, right);
      default:
        workspace.copyIn(right, test.others, from, to);
        return kernels.keepCompared(mask, words, test.negated, type, left, right, test.kind === 'less');
    }
  }
}
