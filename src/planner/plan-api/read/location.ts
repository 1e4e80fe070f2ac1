import { QueryError } from '../../../data/errors.js';

const located = new WeakSet<QueryError>();

/** Makes the errors of some work name the node, such as `root.input (filter)`, unless they name one below it. */
export function inNode<T>(path: string, kind: unknown, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof QueryError) || located.has(error)) throw error;
    const { code, message, hint, cause } = error;
    const node = typeof kind === 'string' ? `${path} (${kind})` : path;
    const named = new QueryError(code, `plan node ${node}: ${message}`, { hint, cause });
    located.add(named);
    throw named;
  }
}
