export interface ErrorDetails {
  /** The place in the SQL text, counted in characters from 1, as PostgreSQL counts it. */
  readonly position?: number;
  /** What the user might do about it. */
  readonly hint?: string;
  readonly cause?: unknown;
}

/** Every failure that the engine reports. `code` is PostgreSQL's SQLSTATE. */
export class QueryError extends Error {
  override readonly name = 'QueryError';
  readonly code: string;
  readonly position: number | undefined;
  readonly hint: string | undefined;

  constructor(code: string, message: string, details: ErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.position = details.position;
    this.hint = details.hint;
  }
}

/** A `QueryError` as plain data: cloning an Error between threads would drop its code. */
export interface ErrorRecord {
  readonly code: string;
  readonly message: string;
  readonly hint?: string;
}

export function toErrorRecord(error: unknown): ErrorRecord {
  const { code, message, hint } = asQueryError(error);
  return { code, message, hint };
}

export function fromErrorRecord({ code, message, hint }: ErrorRecord): QueryError {
  return new QueryError(code, message, { hint });
}

export function asQueryError(error: unknown): QueryError {
  if (error instanceof QueryError) return error;
  const message = error instanceof Error ? error.message : String(error);
  if (error instanceof RangeError && message.includes('call stack')) {
    return new QueryError('54001', 'the statement is nested too deeply', { cause: error });
  }
  if (error instanceof RangeError && message.includes('allocation failed')) {
    return new QueryError('53200', 'out of memory', { cause: error });
  }
  return new QueryError('XX000', `internal error: ${message}`, { cause: error });
}
