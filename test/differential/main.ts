import { availableParallelism } from 'node:os';
import { Command, Option } from 'commander';
import { namesFrom, wholeFrom } from '../../src/cli/flag-values.js';
import { STRATEGIES, TECHNIQUES } from '../../src/plan/techniques.js';
import { KINDS } from './generator/statement.js';
import { describeFailure, type Findings, runCampaign } from './tester.js';
import type { Pins } from './trial.js';

const whole = wholeFrom(0);

function someOf(known: readonly string[]): (text: string) => readonly string[] {
  return (text) => ({ all: known, none: [] })[text] ?? namesFrom(known)(text);
}

function tuningOf(text: string): Pins['tuning'] | 'default' {
  if (text === 'default') return text;
  const [pageRows, rowsPerWorker = 1] = text.split(',').map(whole);
  return { pageRows, rowsPerWorker };
}

const { queries, seed, round, jobs, failures, timeout, shrink, oracleOnly, tuning, ...pins } = new Command(
  'test:differential',
)
  .description('Compares generated queries with PostgreSQL. Whatever no flag pins is chosen at random.')
  .option('--queries <n>', 'how many to run', whole, 10_000)
  .option('--seed <n>', 'the same seed and flags give the same queries', whole, Date.now() % 1_000_000)
  .option('--round <n>', 'queries for each set of tables', wholeFrom(1), 200)
  .option('--jobs <n>', 'sets of tables to test at once', wholeFrom(1), Math.min(8, availableParallelism()))
  .option('--failures <n>', 'go on until this many distinct failures are found', whole, 1)
  .option('--timeout <seconds>', 'for one query', whole, 20)
  .option('--shrink <seconds>', 'for shrinking one failure', whole, 30)
  .option('--kinds <names>', `only such queries: ${KINDS.join(', ')}`, someOf(KINDS))
  .option('--workers <n>', 'pin the number of workers', whole)
  .option('--tuning <pageRows,rowsPerWorker>', 'pin the sizes of pages and tasks, or "default"', tuningOf)
  .addOption(new Option('--unnesting <strategy>', 'pin the strategy').choices(['auto', ...STRATEGIES]))
  .addOption(new Option('--routing <scheme>', 'pin the routing').choices(['direct', 'conventional']))
  .option('--disable <names>', 'pin the disabled techniques, "all" or "none"', someOf(TECHNIQUES))
  .option('--force <names>', 'pin the forced techniques, "all" or "none"', someOf(TECHNIQUES))
  .option('--oracle-only', 'run PostgreSQL alone, and show an example of each error that it raises')
  .parse()
  .opts();

const started = Date.now();
let lastProgress = started;
const shown = new Set();

function summary({ queries: run, agreed, empty, skipped, failed }: Findings): string {
  const total = (counts: Map<string, number>): number => [...counts.values()].reduce((a, b) => a + b, 0);
  const seconds = Math.round((Date.now() - started) / 1000);
  return `seed ${seed}: ${run} queries in ${seconds} s, ${agreed} agreed, ${total(failed)} failed, ${total(skipped)} skipped; ${empty} had no rows`;
}

function printCounts(title: string, counts: Map<string, number>, examples?: Map<string, string>): void {
  if (counts.size > 0) console.log(`\n${title}`);
  for (const [name, count] of [...counts].sort((a, b) => b[1] - a[1])) {
    console.log(`${String(count).padStart(8)}  ${name}${examples ? `\n          ${examples.get(name)}` : ''}`);
  }
}

const findings = await runCampaign({
  seed,
  queries,
  queriesPerRound: round,
  jobs,
  maxFailures: failures,
  timeoutMs: timeout * 1000,
  shrinkMs: shrink * 1000,
  pins: { ...pins, tuning: tuning === 'default' ? null : tuning },
  oracleOnly,
  onRound(soFar) {
    // A long run shows each failure as it comes.
    for (const failure of soFar.failures.filter((found) => !shown.has(found))) {
      console.log(`\n# ${shown.add(failure).size}. ${describeFailure(failure)}`);
    }
    if (Date.now() - lastProgress < 15_000) return;
    lastProgress = Date.now();
    console.error(summary(soFar));
  },
});

printCounts('Failures', findings.failed);
printCounts(
  'Skipped, as PostgreSQL gave no answer',
  findings.skipped,
  oracleOnly ? findings.skippedExamples : undefined,
);
if (!oracleOnly) printCounts('Queries in which each strategy and technique fired', findings.fired);
console.log(`\n${summary(findings)}`);
process.exitCode = findings.failed.size > 0 ? 1 : 0;
