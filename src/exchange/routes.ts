/** Which partition of an exchange a row goes to. */

import { hashOf, localHashOf } from '../codegen/keys.js';
import type { Row } from '../codegen/operand.js';
import { readColumns } from '../codegen/operand.js';
import type { Program } from '../codegen/program.js';
import type { Column } from '../plan/expr.js';

export interface Route {
  readonly partitions: number;
  /** Code for the row's partition. */
  of(program: Program, row: Row): string;
}

/** Code that picks a partition by the top bits of a hash. Hash tables use the low ones. */
export function partitionOfHash(program: Program, hash: string, partitions: number): string {
  return `(Math.imul(${hash} >>> 16, ${program.bind(partitions)}) >>> 16)`;
}

/** Rows from one pipeline hold their keys alike, so they can go by their codes. Rows from several go by their values. */
export function hashRoute(keys: readonly Column[], partitions: number, pipelines = 1): Route {
  const hash = pipelines === 1 ? localHashOf : hashOf;
  return {
    partitions,
    of: (program, row) => partitionOfHash(program, hash(program, readColumns(row, keys)), partitions),
  };
}
