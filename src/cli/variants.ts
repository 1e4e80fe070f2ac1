/** Runs one query in several ways, and sets their costs side by side. */

import type { Metrics } from '../data/metrics.js';
import type { Database, Progress } from '../index.js';
import type { PlanOptions } from '../plan/techniques.js';
import { FIGURES, formatRatio } from '../planner/explain/figures.js';
import { differenceBetween } from './answers.js';
import { drawTable } from './table.js';

export interface Variant {
  readonly label: string;
  readonly db: Database;
  readonly options: PlanOptions;
}

export interface Measurement {
  readonly label: string;
  /** Those of the run of median length, with the median CPU time. */
  readonly metrics: Metrics;
  /** How its answer departs from that of the first variant. */
  readonly difference?: string;
}

export interface RunOptions {
  readonly params?: readonly unknown[];
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[(values.length - 1) >> 1];
}

/** The variants take turns, so that a busy spell of the machine slows all alike. The first round is a warm-up. */
export async function measureVariants(
  variants: readonly Variant[],
  sql: string,
  runs: number,
  { params = [], signal, onProgress }: RunOptions = {},
): Promise<Measurement[]> {
  const timed = variants.map((): Metrics[] => []);
  const differences: (string | undefined)[] = [];
  let reference: unknown[][] | undefined;
  for (let round = 0; round <= runs; round++) {
    for (const [i, { db, options }] of variants.entries()) {
      onProgress?.({ done: round * variants.length + i, total: (runs + 1) * variants.length });
      const result = await db.query(sql, params, { ...options, signal });
      if (round > 0) timed[i].push(result.metrics);
      else if (reference) differences[i] = differenceBetween(result.toArrays(), reference);
      else reference = result.toArrays();
    }
  }
  return variants.map(({ label }, i) => {
    const wallMs = median(timed[i].map((metrics) => metrics.wallMs));
    const typical = timed[i].find((metrics) => metrics.wallMs === wallMs) as Metrics;
    const cpuMs = median(timed[i].map((metrics) => metrics.cpuMs));
    return { label, metrics: { ...typical, cpuMs }, difference: differences[i] };
  });
}

/** A column for each variant, with its ratio to the first. Columns that do not fit go on in another table. */
export function comparisonLines(measurements: readonly Measurement[], width?: number, from = 0): string[] {
  const ratioWidth = (i: number): number =>
    Math.max(
      ...FIGURES.map(({ read }) => formatRatio(read(measurements[i].metrics), read(measurements[0].metrics)).length),
    );
  const rows = FIGURES.map(({ label, read, format }) => {
    const cells = measurements.map(({ metrics }, i) => {
      const ratio = formatRatio(read(metrics), read(measurements[0].metrics));
      return i === 0 ? format(read(metrics)) : `${format(read(metrics))} ${ratio.padEnd(ratioWidth(i))}`;
    });
    return [label, ...cells.slice(from)];
  });
  // Marked as numeric, no column is cut short.
  const columns = ['', ...measurements.slice(from).map(({ label }) => label)].map((title) => ({
    title,
    isNumeric: true,
  }));
  const { lines, hiddenColumns } = drawTable(columns, rows, width && Math.max(width, 60));
  if (hiddenColumns === 0) return [...lines];
  return [...lines, '', ...comparisonLines(measurements, width, measurements.length - hiddenColumns)];
}
