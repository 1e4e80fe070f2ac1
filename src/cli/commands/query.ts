import { type Format, formatOfName } from '../../formats/options.js';
import { formatMs } from '../../planner/explain/figures.js';
import { UsageError } from '../failure.js';
import type { SqlFlags } from '../flags.js';
import { type PrintOptions, printResult } from '../print-result.js';
import { withProgress } from '../progress.js';
import { serve } from '../request.js';

export interface QueryFlags extends SqlFlags, Partial<PrintOptions> {
  readonly timing?: boolean;
}

export async function query(args: readonly string[], flags: QueryFlags): Promise<void> {
  const format = outputFormat(flags);
  await serve(args, flags, async ({ sql, params, options, open }) => {
    const db = await open();
    const result = await withProgress('Running', (onProgress) => db.query(sql, params, { ...options, onProgress }));
    await printResult(result, { ...flags, format, signal: options.signal });
    const { wallMs, planMs, cpuMs } = result.metrics;
    if (flags.timing)
      console.error(`${formatMs(wallMs)}, of which planning ${formatMs(planMs)}; CPU ${formatMs(cpuMs)}`);
  });
}

function outputFormat({ format, output }: QueryFlags): Format | 'table' {
  const chosen = format ?? (output === undefined ? 'table' : formatOfName(output));
  if (!chosen) throw new UsageError(`the format of ${output} cannot be told from its name: add --format`);
  if ((chosen === 'arrow' || chosen === 'parquet') && output === undefined && process.stdout.isTTY) {
    throw new UsageError(`${chosen} is not for a terminal: add --output, or redirect it`);
  }
  return chosen;
}
