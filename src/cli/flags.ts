/** The flags that several commands share. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { FORMATS, type Format, type RegisterOptions } from '../formats/options.js';
import { type PlanOptions, STRATEGIES, TECHNIQUES } from '../plan/techniques.js';
import { namesFrom, repeated, wholeFrom } from './flag-values.js';

export interface EngineFlags {
  readonly workers?: number;
  readonly memoryLimit?: string;
}

export interface FileFlags extends Omit<RegisterOptions, 'format' | 'partitionBy'> {
  readonly inputFormat?: Format;
}

export interface SqlFlags extends EngineFlags, PlanOptions, FileFlags {
  readonly file?: string;
  readonly param?: readonly string[];
  readonly output?: string;
}

export const ROUTINGS = ['conventional', 'direct'] as const;
export const UNNESTINGS = ['auto', ...STRATEGIES] as const;

export function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices);
}

export function addEngineFlags(command: Command): Command {
  return command
    .optionsGroup('Engine:')
    .option('-w, --workers <n>', 'threads (default: one for each core)', wholeFrom(1))
    .option('--memory-limit <size>', 'such as 512MB or 4GB');
}

export function addPlanFlags(command: Command): Command {
  return command
    .optionsGroup('Planning:')
    .addOption(choice('--unnesting <strategy>', 'how subqueries are evaluated', UNNESTINGS))
    .addOption(choice('--routing <scheme>', 'where join-first sends unmatched rows', ROUTINGS))
    .option('--disable <techniques>', `not to use, from ${TECHNIQUES.join(', ')}`, namesFrom(TECHNIQUES))
    .option('--force <techniques>', 'to use wherever they are valid, whatever they cost', namesFrom(TECHNIQUES));
}

export function addFileFlags(command: Command): Command {
  return command
    .optionsGroup('Reading files, where it cannot be told from their contents:')
    .addOption(choice('--input-format <format>', 'of the tables', FORMATS))
    .option('--delimiter <character>', 'between fields; \\t is a tab', (text) => text.replace('\\t', '\t'))
    .option('--header', 'the first row names the columns')
    .option('--no-header', 'the first row is data')
    .option('--skip <n>', 'lines above the header', wholeFrom(0))
    .option('--nulls <text>', 'a spelling of NULL; may be repeated', repeated)
    .addOption(choice('--decimal <mark>', 'of numbers', ['.', ',']))
    .addOption(choice('--date-order <order>', 'of dates such as 01/02/2024', ['dmy', 'mdy', 'ymd']))
    .option('--encoding <name>', 'such as windows-1252')
    .option('--types <column=type>', 'such as zip=TEXT or shops.zip=TEXT; may be repeated', columnType);
}

function columnType(text: string, earlier: FileFlags['types']): FileFlags['types'] {
  const [, column, type] = /^(.+)=(.+)$/.exec(text) ?? [];
  if (!column) throw new InvalidArgumentError('It must be like zip=TEXT.');
  return { ...earlier, [column]: type };
}

export function planOptionsOf({ routing, unnesting, disable, force }: PlanOptions): PlanOptions {
  return { routing, unnesting, disable, force };
}
