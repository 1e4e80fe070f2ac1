/** Many queries at once on one database, with cancellations and killed workers. Nothing may go wrong, hang or leak. */
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setImmediate } from 'node:timers/promises';
import type { Worker } from 'node:worker_threads';
import { Command } from 'commander';
import { differenceBetween } from '../dist/cli/answers.js';
import { Random } from '../dist/cli/demo/random.js';
import { positive, wholeFrom } from '../dist/cli/flag-values.js';
import { median } from '../dist/cli/variants.js';
import { Database, QueryError } from '../dist/index.js';
import { formatBytes, formatMs } from '../dist/planner/explain/figures.js';
import { generatedData } from './data.js';
import type { Rows } from './engines/engine.js';
import { type Query, readQueries } from './workload.js';

const flags = new Command('npm run soak --')
  .description('Runs the benchmark queries concurrently, cancelling some and killing workers.')
  .option('--queries <n>', 'how many to run', wholeFrom(10), 10_000)
  .option('--concurrency <n>', 'how many at a time', wholeFrom(1), 16)
  .option('--cancel <percent>', 'of the queries', wholeFrom(0), 10)
  .option('--kill-every <n>', 'queries between kills of a worker, on average; 0 for none', wholeFrom(0), 250)
  .option('--scale <n>', 'of the generated data', positive, 0.02)
  .option('--workers <n>', 'of the database', wholeFrom(1), availableParallelism())
  .option('--memory-limit <size>', 'such as 64MB, to make queries spill')
  .option('--seed <n>', 'for the order of queries and faults', wholeFrom(0), 1)
  .parse()
  .opts();

const HANG_MS = 60_000;
const MOST_GROWTH = 0.1;
const MOST_DELAY_MS = 20;
const MOST_CANCEL_MS = 200;

const files = await generatedData(flags.scale);
const scratch = mkdtempSync(join(tmpdir(), 'nestfold-soak-'));
Object.assign(process.env, { TMPDIR: scratch, TEMP: scratch });
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

const threads = new Set<Worker>();
process.on('worker', (thread) => threads.add(thread.once('exit', () => threads.delete(thread))));

const db = await Database.open({ workers: flags.workers, memoryLimit: flags.memoryLimit });
for (const [name, path] of Object.entries(files)) await db.register(name, path);
const workload: (Query & { expected: Rows })[] = [];
for (const query of readQueries({})) workload.push({ ...query, expected: (await db.query(query.sql)).toArrays() });

const random = new Random(flags.seed);
const counts = { answered: 0, cancelled: 0, 'lost a worker': 0, 'workers killed': 0 };
const faults: string[] = [];
const residentBytes: number[] = [];
let slowestCancelMs = 0;

async function runOne({ name, sql, expected }: (typeof workload)[number]): Promise<void> {
  const controller = new AbortController();
  const cancel = (): void => controller.abort(performance.now());
  const canceller = random.between(1, 100) <= flags.cancel ? setTimeout(cancel, random.between(0, 50)) : undefined;
  const watchdog = setTimeout(() => {
    console.log(`FAILED: ${name} hangs`);
    process.exit(1);
  }, HANG_MS);
  const { signal } = controller;
  try {
    const difference = differenceBetween((await db.query(sql, [], { signal })).toArrays(), expected);
    if (difference) faults.push(`${name}: ${difference}`);
    else counts.answered++;
  } catch (error) {
    const code = error instanceof QueryError && error.code;
    if (code === '57014' && signal.aborted) counts.cancelled++;
    else if (code === '58000' && counts['workers killed'] > 0) counts['lost a worker']++;
    else faults.push(`${name}: ${error}`);
  }
  if (signal.aborted) slowestCancelMs = Math.max(slowestCancelMs, performance.now() - signal.reason);
  clearTimeout(canceller);
  clearTimeout(watchdog);
}

let started = 0;
async function client(): Promise<void> {
  while (started < flags.queries) {
    if (++started % 1000 === 0) console.error(`${started} queries, ${formatBytes(process.memoryUsage.rss())}`);
    if (flags.killEvery > 0 && threads.size > 0 && random.between(1, flags.killEvery) === 1) {
      counts['workers killed']++;
      void random.pick([...threads]).terminate();
    }
    // A server gets each request from the event loop, too.
    await setImmediate();
    await runOne(random.pick(workload));
    residentBytes.push(process.memoryUsage.rss());
  }
}

const delay = monitorEventLoopDelay({ resolution: 1 });
delay.enable();
await Promise.all(Array.from({ length: flags.concurrency }, client));
delay.disable();
await db.close();

// Medians over a tenth of the run, as one reading depends on when garbage was last collected.
const tenth = Math.floor(flags.queries / 10);
const [early, late] = [residentBytes.slice(tenth, 2 * tenth), residentBytes.slice(-tenth)].map(median);
const delayMs = delay.percentile(99) / 1e6;
const leftOver = readdirSync(scratch);
const checks: readonly (readonly [holds: boolean, finding: string])[] = [
  [
    faults.length === 0,
    [`${faults.length} wrong answers or errors`, ...new Set(faults)].slice(0, 9).join('\n        '),
  ],
  [leftOver.length === 0, `${leftOver.length} files left`],
  [late < early * (1 + MOST_GROWTH), `resident memory went from ${formatBytes(early)} to ${formatBytes(late)}`],
  [delayMs < MOST_DELAY_MS, `the event loop was delayed ${formatMs(delayMs)} at the 99th percentile`],
  [slowestCancelMs < MOST_CANCEL_MS, `the slowest cancellation took ${formatMs(slowestCancelMs)}`],
];
console.log(
  Object.entries(counts)
    .map(([what, count]) => `${count} ${what}`)
    .join(', '),
);
for (const [holds, finding] of checks) console.log(`${holds ? 'ok    ' : 'FAILED'}  ${finding}`);
if (checks.some(([holds]) => !holds)) process.exitCode = 1;
