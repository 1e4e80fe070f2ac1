/** The errors that several families of functions raise. */
import { QueryError } from './errors.js';
import { type SqlType, typeName } from './types.js';

/** In UTF-16 code units: half of the longest string that V8 can hold. */
export const MAX_TEXT_LENGTH = 2 ** 28;

export function raise(code: string, message: string, hint?: string): never {
  throw new QueryError(code, message, { hint });
}

export function outOfRange(type: SqlType): never {
  raise('22003', `value out of range for type ${typeName(type)}`);
}

export function divisionByZero(): never {
  raise('22012', 'division by zero');
}

export function invalidArgument(message: string): never {
  raise('22023', message);
}

export function notSupported(feature: string): never {
  raise('0A000', `${feature} is not supported`);
}

/** Text as a message shows it. */
export function quoted(text: string): string {
  return `"${text.length > 200 ? `${text.slice(0, 200)}…` : text}"`;
}

export function invalidInput(type: SqlType, text: string, code = '22P02'): never {
  raise(code, `invalid input syntax for type ${typeName(type)}: ${quoted(text)}`);
}

/** Called before a text of this length is built. */
export function checkTextLength(length: number): void {
  if (length > MAX_TEXT_LENGTH) raise('54000', `text would be longer than the limit of ${MAX_TEXT_LENGTH} characters`);
}
