/** Holds the engine's reply against PostgreSQL's. */
import { differenceBetween } from '../../src/cli/answers.js';
import { type Sql, textOf } from './generator/sql.js';
import { isOrdered, raisesInAnyOrder } from './generator/statement.js';
import type { Answer, Refusal, Reply } from './subprocess.js';

export type Verdict =
  | { readonly kind: 'agreed' }
  | { readonly kind: 'skipped'; readonly reason: string }
  /** Failures with one signature may have one cause, and shrinking keeps to it. */
  | { readonly kind: 'failed'; readonly signature: string; readonly detail: string };

const AGREED: Verdict = { kind: 'agreed' };

export function judge(statement: Sql, expected: Reply, actual: Reply): Verdict {
  if ('code' in expected) return judgeError(statement, expected, actual);
  if ('code' in actual) return unexpected(actual);
  const mayDivide = /avg|stddev|var_|\//.test(textOf(statement));
  const types = actual.types.map((type) => type.replace(/\(.*/, ''));
  const fits = (type: string, i: number): boolean =>
    type === types[i] || (mayDivide && type === 'DECIMAL' && types[i] === 'DOUBLE');
  if (types.length !== expected.types.length || !expected.types.every(fits)) {
    return {
      kind: 'failed',
      signature: 'wrong types',
      detail: `${types.join(', ')}, expected ${expected.types.join(', ')}`,
    };
  }
  const [got, wanted] = [actual, expected].map((answer) => canonicalRows(answer, types));
  const difference = differenceBetween(got, wanted, isOrdered(statement));
  if (!difference) return AGREED;
  return {
    kind: 'failed',
    signature: 'wrong rows',
    detail: `${difference}\nnestfold:   ${show(got)}\nPostgreSQL: ${show(wanted)}`,
  };
}

function judgeError(statement: Sql, expected: Refusal, actual: Reply): Verdict {
  const isDataError = /^2[12]/.test(expected.code);
  if (!isDataError || !raisesInAnyOrder(statement)) {
    return { kind: 'skipped', reason: `${expected.code} ${generalize(expected.message)}` };
  }
  if ('code' in actual) return actual.code === expected.code ? AGREED : unexpected(actual);
  return { kind: 'failed', signature: `missing error ${expected.code}`, detail: `PostgreSQL: ${expected.message}` };
}

function unexpected({ code, message, stack }: Refusal): Verdict {
  const frames = code === 'XX000' || code === 'crash' ? (stack?.split('\n').slice(1, 5) ?? []) : [];
  return { kind: 'failed', signature: `${code} ${generalize(message)}`, detail: [message, ...frames].join('\n') };
}

function generalize(message: string): string {
  return message
    .split('\n')[0]
    .replace(/"[^"]*"/g, '"…"')
    .replace(/\d+/g, 'N')
    .slice(0, 100);
}

function show(rows: readonly unknown[]): string {
  const shown = JSON.stringify(rows.slice(0, 20), (_, value) =>
    typeof value === 'number' && !Number.isFinite(value) ? `${value}` : value,
  );
  return rows.length > 20 ? `${shown}…` : shown;
}

function canonicalRows({ rows }: Answer, types: readonly string[]): unknown[][] {
  return rows.map((row) => row.map((value, i) => (value === null ? null : canonical(value, types[i]))));
}

/** PostgreSQL's values arrive as text. Only floats become numbers, which compare with a tolerance. */
function canonical(value: unknown, type: string): unknown {
  switch (type) {
    case 'BOOLEAN':
      return value === true || value === 't';
    case 'REAL':
      return Math.fround(Number(value));
    case 'DOUBLE':
      return Number(value);
    case 'DECIMAL':
      // In PostgreSQL each value has a scale of its own.
      return String(value).replace(/\.0*$|(\.\d*[1-9])0+$/, '$1');
    case 'TIMESTAMP':
      return (value instanceof Date ? value : new Date(`${String(value).replace(' ', 'T')}Z`)).toJSON();
    case 'INTERVAL':
      return `${secondsOf(String(value)).toFixed(3)} s`;
    default:
      return String(value);
  }
}

/** Either of two equal intervals, such as a day and 24 hours, may stand for their group. */
function secondsOf(interval: string): number {
  const count = (unit: string): number => Number(new RegExp(`([+-]?\\d+) ${unit}`).exec(interval)?.[1] ?? 0);
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /(-?)(\d+):(\d+):([\d.]+)/.exec(interval) ?? [];
  const time = (sign ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  return (count('year') * 360 + count('mon') * 30 + count('day')) * 86_400 + time;
}
