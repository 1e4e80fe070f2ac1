/** While a statement is bound, an error's position counts bytes, as the parser's locations do. */
import { asQueryError, QueryError } from '../../data/errors.js';

export function fail(code: string, message: string, location?: number, hint?: string): never {
  throw new QueryError(code, message, { position: positionAt(location), hint });
}

export function unsupported(feature: string, location?: number): never {
  fail('0A000', `${feature} is not supported`, location);
}

function positionAt(location: number | undefined): number | undefined {
  return location === undefined || location < 0 ? undefined : location + 1;
}

function withPosition({ code, message, hint, cause }: QueryError, position: number | undefined): QueryError {
  return new QueryError(code, message, { position, hint, cause });
}

/** Gives a location to an error that has none. */
export function located(error: unknown, location: number | undefined): unknown {
  return error instanceof QueryError && error.position === undefined ? relocated(error, location) : error;
}

function relocated(error: unknown, location: number | undefined): unknown {
  return error instanceof QueryError ? withPosition(error, positionAt(location)) : error;
}

/** Binds SQL that an earlier statement left, such as a view's, whose positions mean nothing in the running one. */
export function inStoredSql<T>(bind: () => T): T {
  try {
    return bind();
  } catch (error) {
    throw relocated(error, undefined);
  }
}

export function at<T>(location: number | undefined, bind: () => T): T {
  try {
    return bind();
  } catch (error) {
    throw located(error, location);
  }
}

/** The error as the user gets it, with its position in characters. */
export function forUser(thrown: unknown, sql: string): QueryError {
  const error = asQueryError(thrown);
  if (error.position === undefined) return error;
  const before = Buffer.from(sql).toString('utf8', 0, error.position - 1);
  return withPosition(error, [...before].length + 1);
}

/** A hint that names the candidate nearest to a misspelt name, if any is near. */
export function suggest(name: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.min(3, Math.floor(name.length / 2)) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) >= bestDistance) continue;
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best === undefined ? undefined : `Perhaps you meant "${best}".`;
}

/** Two neighbours that have changed places count as one edit. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const swapped = a[i] === b[j - 1] && a[i - 1] === b[j] ? rows[i - 1][j - 1] + 1 : Infinity;
      row.push(Math.min(row[j] + 1, rows[i][j + 1] + 1, rows[i][j] + (a[i] === b[j] ? 0 : 1), swapped));
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}
