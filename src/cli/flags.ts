/** The flags that several commands share. */
import { type Command, Option } from 'commander';
import type { DatabaseOptions } from '../index.js';
import { type PlanOptions, STRATEGIES, TECHNIQUES } from '../plan/techniques.js';
import type { FileFlags } from './file-flags.js';
import { namesFrom, wholeFrom } from './flag-values.js';

export interface EngineFlags {
  readonly workers?: number;
  readonly memoryLimit?: string;
  readonly spark?: string;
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

export function addSparkFlag(command: Command): Command {
  return command.option(
    '--spark <url>',
    'use a Spark cluster, such as sc://host:15002; NESTFOLD_SPARK_TOKEN holds its token',
  );
}

/** The token comes from the environment, since other users can see a command line. */
export function databaseOptionsOf({ workers, memoryLimit, spark: url }: EngineFlags): DatabaseOptions {
  const token = process.env.NESTFOLD_SPARK_TOKEN || undefined;
  return { workers, memoryLimit, spark: url === undefined ? undefined : { url, token } };
}

export function addPlanFlags(command: Command): Command {
  return command
    .optionsGroup('Planning:')
    .addOption(choice('--unnesting <strategy>', 'how subqueries are evaluated', UNNESTINGS))
    .addOption(choice('--routing <scheme>', 'where join-first sends unmatched rows', ROUTINGS))
    .option('--disable <techniques>', `not to use, from ${TECHNIQUES.join(', ')}`, namesFrom(TECHNIQUES))
    .option('--force <techniques>', 'to use wherever they are valid, whatever they cost', namesFrom(TECHNIQUES));
}

export function planOptionsOf({ routing, unnesting, disable, force }: PlanOptions): PlanOptions {
  return { routing, unnesting, disable, force };
}
