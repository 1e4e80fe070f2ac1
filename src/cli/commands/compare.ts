import type { PlanOptions, Technique } from '../../plan/techniques.js';
import { FIGURES } from '../../planner/explain/figures.js';
import { UsageError } from '../failure.js';
import { commaList } from '../flag-values.js';
import { ROUTINGS, type SqlFlags, UNNESTINGS } from '../flags.js';
import { formatFor, writeLines } from '../output.js';
import { withProgress } from '../progress.js';
import { type Request, serve } from '../request.js';
import { terminalWidth } from '../text.js';
import { comparisonLines, type Measurement, measureVariants, type Variant } from '../variants.js';

const FORMATS = ['table', 'json', 'csv', 'html'] as const;
const WORKER_COUNTS = ['1', '2', '4', '8'];

export interface CompareFlags extends SqlFlags {
  readonly vary: 'routing' | 'unnesting' | 'workers' | Technique;
  readonly values?: string;
  readonly runs: number;
  readonly format?: (typeof FORMATS)[number];
}

export function compare(args: readonly string[], flags: CompareFlags): Promise<void> {
  const { vary, runs, output, format = formatFor(output, FORMATS) } = flags;
  const values = valuesOf(flags);
  return serve(args, flags, async (request) => {
    const { sql, params, options } = request;
    const variants = await variantsOf(request, vary, values);
    const measurements = await withProgress('Comparing', (onProgress) =>
      measureVariants(variants, sql, runs, { params, signal: options.signal, onProgress }),
    );
    const render = {
      table: async () => tableLines(measurements, output === undefined ? terminalWidth(process.stdout) : undefined),
      json: async () => [JSON.stringify({ sql, vary, runs, variants: measurements.map(summaryOf) }, null, 2)],
      csv: async () => csvLines(measurements),
      html: async () => [await pageOf(request, variants, measurements)],
    };
    await writeLines(await render[format](), output);
    conclude(vary, measurements);
  });
}

function valuesOf({ vary, values }: CompareFlags): readonly string[] {
  const lists: Record<string, readonly string[]> = { routing: ROUTINGS, unnesting: UNNESTINGS, workers: WORKER_COUNTS };
  const usual = lists[vary] ?? ['off', 'on'];
  const chosen = values === undefined ? usual : commaList(values);
  const odd = chosen.find((value) => !(vary === 'workers' ? /^[1-9]\d*$/.test(value) : usual.includes(value)));
  if (odd !== undefined) throw new UsageError(`"${odd}" is not a value of ${vary}, as are ${usual.join(', ')}`);
  return chosen;
}

async function variantsOf(request: Request, vary: CompareFlags['vary'], values: readonly string[]): Promise<Variant[]> {
  const { options, files, open } = request;
  if (vary !== 'workers') {
    const db = await open();
    return values.map((value) => ({ label: value, db, options: varied(options, vary, value) }));
  }
  if (files.some(({ path }) => path === '-')) {
    throw new UsageError('--vary workers reads each table several times, so none can be standard input');
  }
  const variants: Variant[] = [];
  for (const value of values) {
    variants.push({ label: value === '1' ? '1 worker' : `${value} workers`, db: await open(Number(value)), options });
  }
  return variants;
}

function varied(options: PlanOptions, vary: 'routing' | 'unnesting' | Technique, value: string): PlanOptions {
  if (vary === 'unnesting') return { ...options, unnesting: value as PlanOptions['unnesting'] };
  // Only join-first routes rows.
  if (vary === 'routing') {
    return { ...options, unnesting: options.unnesting ?? 'join-first', routing: value as PlanOptions['routing'] };
  }
  const [disable, force] = [options.disable, options.force].map((names = []) => names.filter((name) => name !== vary));
  (value === 'on' ? force : disable).push(vary);
  return { ...options, disable, force };
}

function tableLines(measurements: readonly Measurement[], width: number | undefined): string[] {
  const rules = measurements.map(({ label, metrics }) => `${label}: ${metrics.rules.join(', ') || 'no techniques'}`);
  return [...comparisonLines(measurements, width), '', ...rules];
}

function summaryOf({ label, metrics, difference }: Measurement): object {
  const figures = Object.fromEntries(FIGURES.map(({ key, read }) => [key, read(metrics)]));
  return { label, agrees: difference === undefined, ...figures, metrics };
}

function csvLines(measurements: readonly Measurement[]): string[] {
  const rows = measurements.map(({ label, metrics, difference }) => [
    label,
    difference === undefined,
    ...FIGURES.map(({ read }) => Number(read(metrics).toFixed(3))),
  ]);
  return [['variant', 'agrees', ...FIGURES.map(({ key }) => key)], ...rows].map((row) => row.join());
}

async function pageOf({ sql, params }: Request, variants: readonly Variant[], measurements: readonly Measurement[]) {
  const { renderHtml } = await import('../../planner/explain/html.js');
  const plans = await Promise.all(variants.map(({ db, options }) => db.explain(sql, params, options)));
  return renderHtml({ sql, variants: measurements.map((measured, i) => ({ ...measured, plan: plans[i] })) }).trimEnd();
}

function conclude(vary: CompareFlags['vary'], measurements: readonly Measurement[]): void {
  const needed = vary === 'routing' ? 'join-first' : vary;
  const isIdle =
    vary !== 'workers' && vary !== 'unnesting' && !measurements.some(({ metrics }) => metrics.rules.includes(needed));
  if (isIdle) console.error(`note: ${needed} does not apply to this query, so the variants have one plan`);
  const differing = measurements.filter(({ difference }) => difference !== undefined);
  if (differing.length === 0) console.error('The answers agree.');
  else process.exitCode = 1;
  for (const { label, difference } of differing) {
    console.error(`error: the answers of ${measurements[0].label} and ${label} differ: ${difference}`);
  }
}
