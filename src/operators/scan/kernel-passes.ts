/** Decides which passes of a scan go to the SIMD kernels. These run first, and read every row of their columns. */
import type { KernelTest } from '../../runtime/kernels/morsel-filter.js';
import type { Pass } from './passes.js';

/** What a kernel pays for a byte of a row, the copy included, in the scalar comparisons of `Pass.cost`. */
const BYTE_COST = 0.03;
/** When the kernels would pass more than this share of the rows, listing them costs more than it saves. */
const MOST_PASSING = 0.9;

export interface Split {
  readonly tests: readonly KernelTest[];
  /** The passes that are left for generated code, in their order. */
  readonly scalar: readonly Pass[];
}

export function splitPasses(passes: readonly Pass[]): Split {
  const tests: KernelTest[] = [];
  const scalar: Pass[] = [];
  let passing = 1;
  for (const pass of passes) {
    const own = pass.kernelTests?.();
    // A scalar pass reads only the rows that are left, so it wins once they are few.
    if (own && BYTE_COST * bytesOf(own) < passing * pass.cost) {
      tests.push(...own);
      passing *= pass.selectivity;
    } else scalar.push(pass);
  }
  return passing <= MOST_PASSING ? { tests, scalar } : { tests: [], scalar: passes };
}

function bytesOf(tests: readonly KernelTest[]): number {
  return tests.reduce((sum, test) => sum + test.values.BYTES_PER_ELEMENT * ('others' in test ? 2 : 1), 0);
}
