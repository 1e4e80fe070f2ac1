import { cancellation } from '../data/cancellation.js';
import { QueryError } from '../data/errors.js';

export interface RunningQuery {
  /** Aborted by the caller's signal, or when the database closes. */
  readonly signal: AbortSignal;
  end(): void;
}

/** The queries of one database that have begun and not yet ended. */
export class RunningQueries {
  readonly #controllers = new Set<AbortController>();
  #isClosed = false;

  requireOpen(): void {
    if (this.#isClosed) throw new QueryError('08003', 'the database is closed');
  }

  begin(signal: AbortSignal | undefined): RunningQuery {
    if (signal?.aborted) throw cancellation(signal.reason);
    const controller = new AbortController();
    const abort = (): void => controller.abort(signal?.reason);
    signal?.addEventListener('abort', abort);
    this.#controllers.add(controller);
    const end = (): void => {
      signal?.removeEventListener('abort', abort);
      this.#controllers.delete(controller);
    };
    return { signal: controller.signal, end };
  }

  close(): void {
    this.#isClosed = true;
    for (const controller of this.#controllers) controller.abort(new QueryError('57P01', 'the database was closed'));
  }
}
