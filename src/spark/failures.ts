/** What went wrong on the cluster or on the way there, with PostgreSQL's SQLSTATE. */
import { QueryError } from '../data/errors.js';
import { RAISED } from '../planner/flatten/dialects/common.js';

/** Of gRPC. */
const Status = {
  cancelled: 1,
  deadlineExceeded: 4,
  denied: 7,
  unimplemented: 12,
  unavailable: 14,
  unauthenticated: 16,
};

/** Where Spark's SQLSTATE is not PostgreSQL's. */
const BY_CONDITION: Readonly<Record<string, string>> = {
  CAST_INVALID_INPUT: '22P02',
  PATH_NOT_FOUND: '58P01',
  UNABLE_TO_INFER_SCHEMA: '58P01',
  FAILED_READ_FILE: '58030',
  CANNOT_READ_FILE_FOOTER: '58030',
  OPERATION_CANCELED: '57014',
  UNSUPPORTED_FEATURE: '0A000',
  RECURSION_LEVEL_LIMIT_EXCEEDED: '54001',
  RECURSION_ROW_LIMIT_EXCEEDED: '54000',
};
const EXTERNAL_FAULT = '58000';

export function isSessionGone(error: unknown): boolean {
  return error instanceof Error && /INVALID_HANDLE\.SESSION_/.test(error.message);
}

/** `wasReached` tells a cluster that went away from one that is down. */
export function sparkError(error: unknown, target: string, wasReached: boolean): QueryError {
  if (error instanceof QueryError) return error;
  const { code, details = String(error) } = error as { code?: number; details?: string };
  const failure = (sqlState: string, message: string, hint?: string): QueryError =>
    new QueryError(sqlState, message, { cause: error, hint });
  if (code === Status.unauthenticated || code === Status.denied) {
    return failure('28000', `Spark at ${target} refused access: ${details}`, 'Check the token.');
  }
  if (code === Status.unimplemented) return failure('08001', `the server at ${target} does not speak Spark Connect`);
  const isBroken = code === Status.unavailable || code === Status.deadlineExceeded || code === Status.cancelled;
  if (isBroken || details.includes('RST_STREAM')) {
    return wasReached
      ? failure('08006', `the connection to Spark at ${target} was lost: ${details}`, 'Run the query again.')
      : failure('08001', `could not connect to Spark at ${target}: ${details}`, 'Is its Connect server running?');
  }
  const raised = Object.values(RAISED).find(({ message }) => details.includes(`[USER_RAISED_EXCEPTION] ${message}`));
  if (raised) return failure(raised.code, raised.message);
  const [, condition = ''] = /\[([A-Z_]+)[.\]]/.exec(details) ?? [];
  const [, sqlState = EXTERNAL_FAULT] = /SQLSTATE: (\w{5})/.exec(details) ?? [];
  // Spark's advice to turn its checks off does not apply here.
  const [summary] = details.trim().split(/\n| SQLSTATE:| Use `try_| If necessary set/);
  return failure(BY_CONDITION[condition] ?? sqlState, `Spark: ${summary}`);
}
