import { QueryError } from './errors.js';

export function cancellation(cause?: unknown): QueryError {
  return new QueryError('57014', 'query was cancelled', { cause });
}

/** A query's signal is aborted by the caller, or by the engine with an error of its own. */
export function checkSignal({ aborted, reason }: AbortSignal): void {
  if (aborted) throw abortError({ reason });
}

export function abortError({ reason }: Pick<AbortSignal, 'reason'>): QueryError {
  return reason instanceof QueryError ? reason : cancellation(reason);
}

/** Settles as the work does, or fails as soon as the signal is aborted. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(cancellation(signal.reason));
    signal.addEventListener('abort', abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
