#!/usr/bin/env node
/** The `nestfold` command. Start-up time counts, so each subcommand's code is imported only when it runs. */
import { readFileSync } from 'node:fs';
import { Command, Option } from 'commander';
import { FORMATS } from '../formats/options.js';
import { STRATEGIES, TECHNIQUES } from '../plan/techniques.js';
import { DIALECTS } from '../planner/flatten/dialect-names.js';
import { reportFailure } from './failure.js';
import { addFileFlags } from './file-flags.js';
import { positive, repeated, wholeFrom } from './flag-values.js';
import { addEngineFlags, addPlanFlags, addSparkFlag, choice } from './flags.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));

const TABLES_HELP = `
Tables:
  FILE       Parquet, CSV, TSV, JSON, JSON Lines or Arrow; the table is named after the file
  NAME=FILE  under another name; a quoted pattern, such as lines='parts/*.csv', makes one table of many files
  FOLDER     each file in it
  -          standard input, as the table stdin`;

const program = new Command('nestfold')
  .description('A parallel SQL engine for nested analytic queries.')
  .version(version)
  .showHelpAfterError('Add --help to see the usage.')
  .addHelpText(
    'after',
    `
Examples:
  nestfold demo
  nestfold query 'SELECT shop, sum(amount) FROM sales GROUP BY shop' sales.csv
  nestfold explain --analyze --file query.sql data/
  nestfold compare --vary routing --file query.sql data/`,
  );

function sqlCommand(name: string, summary: string): Command {
  return program
    .command(name)
    .description(summary)
    .usage('SQL [FILE | NAME=FILE | FOLDER]... [options]')
    .argument('[arguments...]')
    .option('-f, --file <path>', 'read the SQL from this file, or from standard input if it is -')
    .option('-p, --param <value>', 'the value of $1; repeat it for $2 and so on', repeated)
    .option('-o, --output <path>', 'write to this file, whose extension gives the default format')
    .addHelpText('after', TABLES_HELP);
}

const query = sqlCommand('query', 'run a query and print its rows')
  .addOption(choice('--format <format>', 'of the output, by default a table', ['table', ...FORMATS]))
  .option('--max-rows <n>', 'of a table (default: 100 at a terminal, else all)', wholeFrom(1))
  .option('--guard-formulas', "CSV and TSV: put ' before text that a spreadsheet would run")
  .option('--timing', 'print the time taken to standard error')
  .action(async (args, flags) => (await import('./commands/query.js')).query(args, flags));

const explain = sqlCommand('explain', "show a query's plan")
  .option('--analyze', 'run the query, and show its rows and traffic at each operator')
  .addOption(choice('--format <format>', 'of the output, by default text', ['text', 'json', 'html']))
  .action(async (args, flags) => (await import('./commands/explain.js')).explain(args, flags));

const compare = sqlCommand('compare', 'run a query in several ways, and set their costs side by side')
  .addOption(
    new Option('--vary <what>', 'an option, or a technique to turn off and on')
      .choices(['routing', 'unnesting', 'workers', ...TECHNIQUES])
      .makeOptionMandatory(),
  )
  .option('--values <list>', `the variants, such as 1,8,64 for workers or ${STRATEGIES[0]},magic for unnesting`)
  .option('--runs <n>', 'timed runs of each variant, after one warm-up', wholeFrom(1), 5)
  .addOption(choice('--format <format>', 'of the output, by default a table', ['table', 'json', 'csv', 'html']))
  .action(async (args, flags) => (await import('./commands/compare.js')).compare(args, flags));

const flatten = sqlCommand('flatten', 'print a query without its correlated subqueries, for another database')
  .addOption(choice('--dialect <dialect>', 'of the SQL to print', DIALECTS).default('postgres'))
  .action(async (args, flags) => (await import('./commands/flatten.js')).flatten(args, flags));

const shell = program
  .command('shell')
  .description('type queries at a prompt')
  .usage('[FILE | NAME=FILE | FOLDER]... [options]')
  .argument('[tables...]')
  .addHelpText('after', TABLES_HELP)
  .action(async (args, flags) => (await import('./commands/shell.js')).shell(args, flags));

const demo = program
  .command('demo')
  .description('generate data, run a nested query on it, and show the plan, rows and traffic')
  .option('--scale <n>', 'of the data; 1 has 6 million line items', positive, 0.05)
  .option('--keep <folder>', 'leave the CSV files and the query in this folder')
  .action(async (flags) => (await import('./commands/demo.js')).demo(flags));

addEngineFlags(demo);
for (const command of [query, explain, flatten, shell]) addSparkFlag(command);
addFileFlags(flatten);
for (const command of [query, explain, compare, shell]) addFileFlags(addPlanFlags(addEngineFlags(command)));

process.stdout.on('error', async (error: NodeJS.ErrnoException) => {
  // A reader such as `head` has seen enough.
  if (error.code !== 'EPIPE') await reportFailure(new Error(`could not write standard output: ${error.message}`));
  process.exit();
});
process.stderr.on('error', () => {});

// SQL that opens with a comment is not a flag.
const argv = process.argv.map((argument) =>
  /^--[^=]*\n/.test(argument) || /^--\s/.test(argument) ? ` ${argument}` : argument,
);
await program.parseAsync(argv).catch((error) => reportFailure(error));
