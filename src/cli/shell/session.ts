/** What the shell does with each statement and each backslash command. */

import type { Database } from '../../index.js';
import { type PlanOptions, TECHNIQUES } from '../../plan/techniques.js';
import { formatMs } from '../../planner/explain/figures.js';
import { UsageError } from '../failure.js';
import type { FileFlags } from '../file-flags.js';
import { planOptionsOf, ROUTINGS, UNNESTINGS } from '../flags.js';
import { writeLines } from '../output.js';
import { type PrintOptions, printResult } from '../print-result.js';
import { withProgress } from '../progress.js';
import { drawTable } from '../table.js';
import { registerFiles, type TableFile, tableFiles } from '../table-files.js';
import { terminalWidth } from '../text.js';

const HELP = `End a statement with a semicolon. Tab completes names; Ctrl-C stops a query.
  EXPLAIN [ANALYZE] query;  show its plan
  \\d [TABLE]                list the tables, or the columns of one
  \\load [NAME=]FILE         add a table, or each file of a folder
  \\format FORMAT            table, csv, tsv, json or jsonl
  \\set [OPTION [VALUE]]     show, reset or set unnesting, routing, disable or force
  \\timing [on|off]          show how long each statement takes
  \\?                        this help
  \\q                        quit`;

const OPTION_VALUES = { unnesting: UNNESTINGS, routing: ROUTINGS, disable: TECHNIQUES, force: TECHNIQUES };
const COMMANDS = ['d', 'load', 'format', 'set', 'timing', 'q'].map((name) => `\\${name}`);

export class Session {
  private options: PlanOptions;
  private format: PrintOptions['format'] = 'table';
  private readonly files: TableFile[] = [];

  constructor(
    private readonly db: Database,
    private readonly flags: FileFlags & PlanOptions,
    private isTiming: boolean,
  ) {
    this.options = planOptionsOf(flags);
  }

  /** What completion offers. */
  async names(): Promise<string[]> {
    const tables = await this.db.tables();
    return [...COMMANDS, ...tables.flatMap(({ name, columns }) => [name, ...columns.map((column) => column.name)])];
  }

  async runStatement(sql: string, signal: AbortSignal): Promise<void> {
    const options = { ...this.options, signal };
    const [prefix, analyze] = /^explain\s+(analy[sz]e\s+)?/i.exec(sql) ?? [];
    if (prefix) {
      // Blanks in place of the prefix keep the positions of errors true.
      const query = ' '.repeat(prefix.length) + sql.slice(prefix.length);
      const plan = await withProgress('Running', (onProgress) =>
        this.db.explain(query, [], { ...options, analyze: analyze !== undefined, onProgress }),
      );
      return writeLines([plan.trimEnd()]);
    }
    const result = await withProgress('Running', (onProgress) => this.db.query(sql, [], { ...options, onProgress }));
    await printResult(result, { format: this.format, signal });
    if (this.isTiming) console.error(`Time: ${formatMs(result.metrics.wallMs)}`);
  }

  async runCommand(line: string): Promise<void> {
    const [, command, argument] = /^\\(\S*)\s*(.*)$/s.exec(line) as RegExpExecArray;
    switch (command) {
      case 'd':
      case 'dt':
        return this.describe(argument.replace(/^"(.*)"$/, '$1'));
      case 'load':
        if (argument === '') throw new UsageError('\\load needs a file or a folder');
        return this.load([argument.replace(/^(['"])(.*)\1$/, '$2')]);
      case 'format':
        this.format = oneOf(argument, ['table', 'csv', 'tsv', 'json', 'jsonl']);
        return;
      case 'set':
        return this.set(argument.split(/[\s,=]+/).filter(Boolean));
      case 'timing':
        this.isTiming = argument === '' ? !this.isTiming : oneOf(argument, ['on', 'off']) === 'on';
        return console.error(`Timing is ${this.isTiming ? 'on' : 'off'}.`);
      case '?':
      case 'help':
        return writeLines([HELP]);
      default:
        throw new UsageError(`there is no command \\${command}; \\? lists them`);
    }
  }

  async load(args: readonly string[]): Promise<void> {
    const files = tableFiles(args);
    if (files.some(({ path }) => path === '-')) throw new UsageError('the shell reads its SQL from standard input');
    this.files.push(...files);
    await registerFiles(this.db, files, this.flags, this.files);
  }

  private async describe(name: string): Promise<void> {
    const tables = await this.db.tables();
    if (name === '') {
      const rows = tables.map((table) => [table.name, table.columns.map((column) => column.name).join(', ')]);
      return tables.length > 0
        ? printTable(['table', 'columns'], rows)
        : writeLines(['No tables yet: \\load adds one.']);
    }
    const table =
      tables.find((each) => each.name === name) ??
      tables.find((each) => each.name.toLowerCase() === name.toLowerCase());
    if (!table) throw new UsageError(`there is no table ${name}; \\d lists them`);
    return printTable(
      ['column', 'type'],
      table.columns.map((column) => [column.name, column.type]),
    );
  }

  private async set([name, ...values]: readonly string[]): Promise<void> {
    if (name === undefined) {
      const rows = Object.entries(this.options).map(([option, value]) => [option, String(value ?? '(default)')]);
      return printTable(['option', 'value'], rows);
    }
    const option = oneOf(name, ['unnesting', 'routing', 'disable', 'force']);
    const chosen = values.map((value) => oneOf<string>(value, OPTION_VALUES[option]));
    const value = option === 'disable' || option === 'force' ? chosen : chosen[0];
    this.options = { ...this.options, [option]: chosen.length > 0 ? value : undefined };
  }
}

function oneOf<T extends string>(text: string, choices: readonly T[]): T {
  const chosen = choices.find((each) => each === text);
  if (chosen === undefined) throw new UsageError(`"${text}" is not one of ${choices.join(', ')}`);
  return chosen;
}

function printTable(titles: readonly string[], rows: readonly string[][]): Promise<void> {
  const columns = titles.map((title) => ({ title }));
  return writeLines(drawTable(columns, rows, terminalWidth(process.stdout)).lines);
}
