/** Intermediate results, as the coordinator knows them: it passes pages on by reference and never reads their rows. */

import { commonForm, type Form, heapOfForm, storageOf } from '../codegen/form.js';
import type { SqlType } from '../data/types.js';
import { asHeapOfVector, sharedArray } from '../data/vector.js';
import { type ColumnLayout, type Page, slicePage } from './page.js';

/** The lane of pages that the coordinator made, and of work that it does itself. */
export const COORDINATOR = -1;

export interface PlacedPage extends Page {
  /** Who wrote it. */
  readonly lane: number;
}

/** Memory that stays in use until it is released. Releasing twice is harmless. */
export interface Lease {
  release(): void;
}

export interface Relation {
  readonly forms: readonly Form[];
  /** One list in order; or, after a hash or range exchange, a list for each partition. */
  readonly partitions: readonly (readonly PlacedPage[])[];
  readonly leases: readonly Lease[];
}

export function layoutOf(form: Form): ColumnLayout {
  return { storage: storageOf(form), nullable: form.nullable };
}

export function countRows(pages: readonly { rows: number }[]): number {
  return pages.reduce((sum, page) => sum + page.rows, 0);
}

export function rowsOf({ partitions }: Relation): number {
  return partitions.reduce((sum, pages) => sum + countRows(pages), 0);
}

export function largestPartition({ partitions }: Relation): number {
  return Math.max(...partitions.map(countRows));
}

export function pickColumns(relation: Relation, positions: readonly number[]): Relation {
  const pick = (page: PlacedPage): PlacedPage => ({ ...page, vectors: positions.map((at) => page.vectors[at]) });
  const forms = positions.map((at) => relation.forms[at]);
  return { forms, partitions: relation.partitions.map((pages) => pages.map(pick)), leases: relation.leases };
}

/** Gives columns of entries their heap, where `forms` no longer names it. */
function restate(relation: Relation, forms: readonly Form[]): Relation['partitions'] {
  const holdsEntries = (at: number): boolean => at < forms.length && heapOfForm(forms[at]) !== undefined;
  const heaps = relation.forms.map((form, at) => (holdsEntries(at) ? undefined : heapOfForm(form)));
  // A column of nothing but NULLs was written by value, and may now be read as entries.
  const blanks = relation.forms.map((form, at) => !heapOfForm(form) && holdsEntries(at));
  const restatePage = (page: PlacedPage): PlacedPage => ({
    ...page,
    vectors: page.vectors.map((vector, at) => {
      if (blanks[at])
        return { nulls: sharedArray(Uint8Array, page.rows).fill(1), values: sharedArray(Int32Array, page.rows) };
      return heaps[at] ? { ...vector, ...asHeapOfVector(heaps[at]) } : vector;
    }),
  });
  if (!heaps.some(Boolean) && !blanks.includes(true)) return relation.partitions;
  return relation.partitions.map((pages) => pages.map(restatePage));
}

/** The rows of all the relations, partition by partition. */
export function concatenate(relations: readonly Relation[], types: readonly SqlType[]): Relation {
  const filled = relations.filter((relation) => rowsOf(relation) > 0);
  const parts = filled.length > 0 ? filled : relations.slice(0, 1);
  const forms = types.map((type, at) =>
    commonForm(
      parts.map((part) => part.forms[at]),
      type,
    ),
  );
  const restated = parts.map((part) => restate(part, forms));
  return {
    forms,
    partitions: restated[0].map((_, partition) => restated.flatMap((partitions) => partitions[partition])),
    leases: relations.flatMap((relation) => relation.leases),
  };
}

export function slicePages(pages: readonly PlacedPage[], from: number, to: number): PlacedPage[] {
  const kept: PlacedPage[] = [];
  let start = 0;
  for (const page of pages) {
    const [first, last] = [Math.max(0, from - start), Math.min(page.rows, to - start)];
    if (first < last) kept.push(slicePage(page, first, last));
    start += page.rows;
  }
  return kept;
}

/** The rows in a form that can be read without the relation. */
export function batchesOf(relation: Relation): Page[] {
  return restate(relation, []).flat();
}
