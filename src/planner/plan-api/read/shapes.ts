/** Small checks of JSON data, which combine into larger ones. */
import { raise } from '../../../data/failures.js';
import { suggest } from '../../sql/errors.js';

/** `at` is the way from the node to the value, such as `calls[0].args`. */
export type Shape = (value: unknown, at: string) => void;

/** A name that ends in `?` may be left out. */
export type Fields = Readonly<Record<string, Shape>>;

export function malformed(message: string, hint?: string): never {
  raise('22023', message, hint);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function shown(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (isObject(value)) return value instanceof Date ? 'a Date' : `{ ${Object.keys(value).slice(0, 5).join(', ')} }`;
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 60));
  return typeof value === 'function' || typeof value === 'bigint' ? `a ${typeof value}` : String(value);
}

export function refuse(value: unknown, at: string, expected: string): never {
  malformed(value === undefined ? `"${at}" is missing` : `"${at}" must be ${expected}, not ${shown(value)}`);
}

export function when(expected: string, holds: (value: unknown) => boolean): Shape {
  return (value, at) => {
    if (!holds(value)) refuse(value, at, expected);
  };
}

export const TEXT = when('a string', (value) => typeof value === 'string');
export const FLAG = when('true or false', (value) => typeof value === 'boolean');

export function oneOf(...choices: readonly string[]): Shape {
  return when(`one of ${choices.join(', ')}`, (value) => choices.includes(value as string));
}

export function list(item: Shape, least = 0): Shape {
  return (value, at) => {
    if (!Array.isArray(value) || value.length < least)
      refuse(value, at, least ? `a list of ${least} or more` : 'a list');
    for (const [position, element] of value.entries()) item(element, `${at}[${position}]`);
  };
}

/** An unknown field is refused: it may be a slip, or come from a later release and change the meaning. */
export function record(fields: Fields): Shape {
  const known = Object.entries(fields).map(([key, shape]) => ({
    name: key.replace(/\?$/, ''),
    isOptional: key.endsWith('?'),
    shape,
  }));
  const names = known.map(({ name }) => name);
  return (value, at) => {
    if (!isObject(value)) refuse(value, at, `an object with ${names.join(', ')}`);
    const inside = (name: string): string => (at ? `${at}.${name}` : name);
    const stray = Object.keys(value).find((name) => !names.includes(name) && value[name] !== undefined);
    if (stray !== undefined) malformed(`there is no field "${inside(stray)}"`, suggest(stray, names));
    for (const { name, isOptional, shape } of known) {
      if (!isOptional || value[name] !== undefined) shape(value[name], inside(name));
    }
  };
}
