/** Each technique on against off, or each query under every strategy. */
import { Command } from 'commander';
import { positive, wholeFrom } from '../dist/cli/flag-values.js';
import { measureVariants } from '../dist/cli/variants.js';
import { Database, QueryError } from '../dist/index.js';
import { type PlanOptions, STRATEGIES, TECHNIQUES } from '../dist/plan/techniques.js';
import { filesIn, generatedData } from './data.js';
import { describeMachine } from './flags.js';
import { EXAMPLES } from './technique-examples.js';
import { readQueries } from './workload.js';

const flags = new Command('npm run bench:techniques --')
  .description('Prints a Markdown table of times in milliseconds.')
  .option('--strategies', 'compare the strategies on the nested queries, instead of the techniques')
  .option('--data <folder>', 'Parquet files, one for each table (default: generated)')
  .option('--queries <folder>', 'with --strategies: .sql files (default: bench/queries)')
  .option('--only <prefix>', 'of the names of the queries or techniques', '')
  .option('--runs <n>', 'timed runs of each variant', wholeFrom(1), 5)
  .option('--limit <seconds>', 'a variant that takes longer is left out', positive, 5)
  .parse()
  .opts();

const db = await Database.open();
for (const [name, path] of Object.entries(flags.data ? filesIn(flags.data) : await generatedData(1))) {
  await db.register(name, path);
}

async function endsInTime(sql: string, options: PlanOptions): Promise<boolean> {
  await db.explain(sql, [], options);
  try {
    await db.query(sql, [], { ...options, signal: AbortSignal.timeout(1000 * flags.limit) });
    return true;
  } catch (error) {
    if (error instanceof QueryError && error.code === '57014') return false;
    throw error;
  }
}

/** The median time of each variant; infinite beyond the limit. */
async function timesOf(sql: string, all: readonly PlanOptions[]): Promise<number[]> {
  const variants = [];
  for (const [at, options] of all.entries())
    if (await endsInTime(sql, options)) variants.push({ label: `${at}`, db, options });
  const times = all.map(() => Infinity);
  for (const { label, metrics, difference } of await measureVariants(variants, sql, flags.runs)) {
    if (difference) throw new Error(`${JSON.stringify(all[Number(label)])} gives another answer: ${difference}`);
    times[Number(label)] = metrics.wallMs;
  }
  return times;
}

const printRow = (cells: readonly string[]): void => console.log(`| ${cells.join(' | ')} |`);
const shown = (ms: number): string => (ms < Infinity ? ms.toFixed(ms < 10 ? 1 : 0) : `> ${1000 * flags.limit}`);

function printHead([first, ...others]: readonly string[]): void {
  console.log(`${describeMachine()}\n`);
  printRow([first, ...others]);
  printRow(['---', ...others.map(() => '---:')]);
}

if (flags.strategies) {
  const choices = ['auto', ...STRATEGIES] as const;
  printHead(['Query', ...choices, 'auto / best']);
  for (const { name, sql } of readQueries({ queries: flags.queries, only: flags.only ? [flags.only] : undefined })) {
    const [auto, ...forced] = await timesOf(
      sql,
      choices.map((unnesting) => ({ unnesting })),
    );
    printRow([name, ...[auto, ...forced].map(shown), (auto / Math.min(...forced)).toFixed(2)]);
  }
} else {
  printHead(['Technique', 'On', 'Off', 'Gain']);
  for (const technique of TECHNIQUES.filter((name) => name.startsWith(flags.only))) {
    const { sql, unnesting } = EXAMPLES[technique];
    const forced = { unnesting, force: [technique] };
    const { rules } = (await db.query(sql, [], forced)).metrics;
    if (!rules.includes(technique)) throw new Error(`${technique} does not apply to its example`);
    const [on, off] = await timesOf(sql, [forced, { unnesting, disable: [technique] }]);
    const gain = off < Infinity ? (off / on).toFixed(1) : `> ${Math.floor((1000 * flags.limit) / on)}`;
    printRow([`\`${technique}\``, shown(on), shown(off), `${gain}×`]);
  }
}
await db.close();
