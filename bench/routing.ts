/** What direct routing saves over conventional routing, against depth, unmatched rows and workers. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { wholeFrom } from '../dist/cli/flag-values.js';
import { measureVariants } from '../dist/cli/variants.js';
import type { Metrics } from '../dist/data/metrics.js';
import { Database } from '../dist/index.js';
import { FIGURES, formatRatio } from '../dist/planner/explain/figures.js';
import { type Chain, chainQuery, registerChain } from './chain.js';
import { describeMachine, json } from './flags.js';
import { drawRatios } from './line-chart.js';
import { projectPath } from './workload.js';

interface Point extends Chain {
  readonly workers: number;
}

interface Sweep {
  readonly varies: keyof Point;
  readonly values: readonly number[];
  readonly xLabel: string;
  readonly held: string;
}

const { rows, workers, runs, options, output } = new Command('npm run bench:routing --')
  .description('Runs linear join-first queries under both routings, and draws a chart for each sweep.')
  .option('--rows <n>', 'of the outermost table', wholeFrom(1), 200_000)
  .option('--workers <n>', 'where they do not vary', wholeFrom(1), availableParallelism())
  .option('--runs <n>', 'timed runs of each query', wholeFrom(1), 5)
  .option('--options <json>', 'more query options, such as {"disable":["group-by-pushdown"]}', json)
  .option('--output <folder>', 'for the charts', projectPath('.cache/bench'))
  .parse()
  .opts();

const BASE: Point = { depth: 4, unmatched: 0.9, rows, workers };
const SWEEPS: readonly Sweep[] = [
  { varies: 'depth', values: [2, 3, 4, 5, 6], xLabel: 'Nesting depth', held: '90% unmatched' },
  { varies: 'unmatched', values: [0, 0.25, 0.5, 0.75, 0.9, 0.99], xLabel: 'Rows with no partner', held: 'depth 4' },
  { varies: 'workers', values: [1, 2, 4, 8, 16, 64], xLabel: 'Workers', held: 'depth 4, 90% unmatched' },
];
const SHOWN = FIGURES.filter(({ key }) => ['cpu_ms', 'arc_rows', 'arc_bytes', 'exchange_bytes'].includes(key));

async function measure(point: Point): Promise<{ conventional: Metrics; direct: Metrics }> {
  const db = await Database.open({ workers: point.workers });
  try {
    await registerChain(db, point);
    const variants = (['conventional', 'direct'] as const).map((routing) => {
      return { label: routing, db, options: { unnesting: 'join-first', ...options, routing } };
    });
    const [conventional, direct] = await measureVariants(variants, chainQuery(point.depth), runs);
    if (direct.difference) throw new Error(`the routings disagree: ${direct.difference}`);
    if (!direct.metrics.rules.includes('join-first')) throw new Error('the plan is not join-first');
    return { conventional: conventional.metrics, direct: direct.metrics };
  } finally {
    await db.close();
  }
}

const printRow = (cells: readonly string[]): void => console.log(`| ${cells.join(' | ')} |`);

console.log(`${rows} outer rows, ${workers} workers; ${describeMachine()}\nEach cell: conventional → direct.`);
mkdirSync(output, { recursive: true });
for (const { varies, values, xLabel, held } of SWEEPS) {
  console.log(`\nAt ${held}:\n`);
  printRow([xLabel, ...SHOWN.map(({ label }) => label)]);
  printRow([xLabel, ...SHOWN].map(() => '---:'));
  const steps = values.map((value) => (varies === 'unmatched' ? `${value * 100}%` : `${value}`));
  const series = SHOWN.map(({ label }) => ({ label, values: [] as number[] }));
  for (const [step, value] of values.entries()) {
    const { conventional, direct } = await measure({ ...BASE, [varies]: value });
    const cells = SHOWN.map(({ read, format }, i) => {
      const [before, after] = [read(conventional), read(direct)];
      series[i].values.push(after / before);
      return `${format(before)} → ${format(after)} ${formatRatio(after, before)}`.trim();
    });
    printRow([steps[step], ...cells]);
  }
  const title = `Direct routing as a share of conventional (${held})`;
  writeFileSync(join(output, `routing-${varies}.svg`), drawRatios({ title, xLabel, steps, series }));
}
console.log(`\nThe charts are in ${output}.`);
