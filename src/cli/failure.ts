/** Errors as people see them: the cause, the place in the SQL and a hint, with no stack trace. */
import { QueryError } from '../data/errors.js';
import { withFlagNames } from './file-flags.js';
import { printable, terminalWidth } from './text.js';

/** The command was used wrongly; the engine had no part in it. */
export class UsageError extends Error {}

export async function reportFailure(error: unknown, sql?: string): Promise<void> {
  process.exitCode = 1;
  const { code, position, hint }: Partial<QueryError> = error instanceof QueryError ? error : {};
  const message = printable(error instanceof Error ? error.message : String(error));
  const lines = [`error${code ? ` ${code}` : ''}: ${message}`];
  if (sql !== undefined && position !== undefined) {
    const { pointAt } = await import('./excerpt.js');
    lines.push(...pointAt(sql, position, terminalWidth(process.stderr) ?? 120));
  }
  if (hint) lines.push(`hint: ${printable(withFlagNames(hint))}`);
  console.error(lines.join('\n'));
}
