import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Argument, Command, Option } from 'commander';
import { commaList, positive, wholeFrom } from '../dist/cli/flag-values.js';
import { filesIn, generatedData, shuffled, workloadData } from './data.js';
import { describeMachine, json } from './flags.js';
import { MODES } from './modes.js';
import { projectPath } from './workload.js';

const WORKLOADS = ['helpdesk', 'weblog', 'groups'];

const modeList = Object.entries(MODES).map(([name, { about }]) => `  ${name.padEnd(9)}${about}`);
const command = new Command('npm run bench --')
  .description('Measures nestfold beside DuckDB, and compares their answers.')
  .addArgument(new Argument('[mode]', 'see below').choices(Object.keys(MODES)).default('warm'))
  .addOption(
    new Option('--workload <name>', 'generated tables with their queries (default: like TPC-H)')
      .choices(WORKLOADS)
      .conflicts('data'),
  )
  .option('--data <folder>', 'Parquet files, one for each table (default: generated)')
  .option('--scale <n>', 'of the generated data; 1 has 6 million line items', positive, 1)
  .option('--shuffle', 'put the rows of each table in random order')
  .option('--queries <folder>', '.sql files (default: bench/queries)')
  .option('--answers <file>', "JSON with each query's rows under its name; it overrules DuckDB")
  .option('--only <names>', 'only the queries whose names begin so, such as q01,q1', commaList)
  .option('--skip <names>', 'not the queries whose names begin so', commaList)
  .option('--workers <n>', 'threads on each side', wholeFrom(1), availableParallelism())
  .option('--options <json>', 'query options for nestfold, such as {"unnesting":"magic"}', json)
  .option('--memory-limit <size>', 'for nestfold, such as 2GB')
  .option('--runs <n>', 'timed runs of each query (default: 5)', wholeFrom(1))
  .option('--limit <seconds>', 'for one DuckDB query, which then counts as having taken that long', positive, 10)
  .option('--timeout <seconds>', 'for one nestfold query, which then fails', positive, 120)
  .option('--wasm', 'beside DuckDB-Wasm, which must be installed and has one thread')
  .option('--no-duckdb', 'measure nestfold alone')
  .option('--json <file>', 'also save the figures')
  .addHelpText('after', `\nModes:\n${modeList.join('\n')}`)
  .parse();

const [mode] = command.processedArgs;
const {
  workload,
  data,
  scale,
  shuffle,
  workers,
  options,
  memoryLimit,
  runs,
  limit,
  timeout,
  duckdb,
  wasm,
  json: file,
  ...selection
} = command.opts();

const machine = describeMachine();
console.log(`${mode}: ${MODES[mode].about}\n${workers} threads; ${machine}\n`);
try {
  const results = await MODES[mode].run({
    async data() {
      const files = data ? filesIn(data) : await (workload ? workloadData(workload, scale) : generatedData(scale));
      return shuffle ? shuffled(files) : files;
    },
    selection: workload ? { queries: projectPath(`bench/workloads/${workload}/queries`), ...selection } : selection,
    engines: duckdb ? ['nestfold', wasm ? 'duckdb-wasm' : 'duckdb'] : ['nestfold'],
    settings: (engine) => {
      return { workers, options, memoryLimit, limitMs: Math.ceil(1000 * (engine === 'duckdb' ? limit : timeout)) };
    },
    runs,
  });
  if (file) writeFileSync(file, `${JSON.stringify({ mode, workers, machine, results }, null, 2)}\n`);
  if (results.some(({ failed }) => failed)) process.exitCode = 1;
} catch (error) {
  command.error(`error: ${(error as Error).message}`);
}
