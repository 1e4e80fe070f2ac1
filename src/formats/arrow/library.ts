import { createRequire } from 'node:module';
import type * as Arrow from 'apache-arrow';

let library: typeof Arrow | undefined;

/**
 * apache-arrow takes as long to load as a query to run, so it is loaded on first use, and `toArrow` is synchronous.
 * Its classes answer `instanceof` by a shared mark, so what this CommonJS build makes is accepted by the ES one.
 */
export function arrow(): typeof Arrow {
  library ??= createRequire(import.meta.url)('apache-arrow') as typeof Arrow;
  return library;
}
