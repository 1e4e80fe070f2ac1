/** Functions that build text from values of any type. */
import { createHash } from 'node:crypto';
import { checkTextLength, invalidArgument, quoted, raise } from '../../data/failures.js';
import { formatValue, parseValue } from '../../data/text-forms.js';
import { INTEGER, type SqlType, type Value } from '../../data/types.js';
import { fallible, generic, type Overload, type Signature, safe } from '../overload.js';
import { characterCount } from './characters.js';
import { RESERVED_WORDS } from './reserved-words.js';

type Text = string | null;

/** As a type's output function has it, which differs from a cast for BOOLEAN. */
function output(value: Value, type: SqlType): Text {
  if (typeof value === 'boolean') return value ? 't' : 'f';
  return value === null ? null : formatValue(value, type);
}

function onTexts(code: (texts: Text[]) => Text): (signature: Signature) => (...values: Value[]) => Text {
  return ({ argTypes }) =>
    (...values) =>
      code(values.map((value, i) => output(value, argTypes[i])));
}

function joined(texts: readonly Text[], separator: string): string {
  const present = texts.filter((text) => text !== null);
  checkTextLength(present.reduce((length, text) => length + separator.length + text.length, -separator.length));
  return present.join(separator);
}

function quoteNullable(text: Text): string {
  if (text === null) return 'NULL';
  checkTextLength(2 * text.length);
  return `${text.includes('\\') ? 'E' : ''}'${text.replace(/['\\]/g, '$&$&')}'`;
}

function quoteIdentifier(name: Text): string {
  if (name === null) raise('22004', 'null values cannot be formatted as an SQL identifier');
  checkTextLength(2 * name.length);
  return /^[a-z_][a-z\d_]*$/.test(name) && !RESERVED_WORDS.has(name) ? name : `"${name.replaceAll('"', '""')}"`;
}

const SPECIFIER = /%(?:%|(?:(\d+)\$)?(-*)(?:(\d+)|(\*)(?:(\d+)\$)?)?(.?))/gsu;
const CONVERSIONS: Record<string, (text: Text) => string> = {
  s: (text) => text ?? '',
  I: quoteIdentifier,
  L: quoteNullable,
};

function format([template, ...args]: Text[]): Text {
  if (template === null) return null;
  let used = 0;
  let length = template.length;
  const take = (place: string | undefined): Text => {
    used = place ? Number(place) : used + 1;
    if (used === 0) invalidArgument('format specifies argument 0, but arguments are numbered from 1');
    return used > args.length ? invalidArgument('too few arguments for format()') : args[used - 1];
  };
  return template.replace(SPECIFIER, (specifier, place, minus, digits, star, widthPlace, letter) => {
    if (specifier === '%%') return '%';
    const convert = CONVERSIONS[letter] ?? invalidArgument(`invalid format() specifier ${quoted(specifier)}`);
    const width = parseValue((star ? take(widthPlace) : digits) ?? '0', INTEGER) as number;
    const text = convert(take(place));
    const missing = Math.max(0, Math.abs(width) - characterCount(text));
    length += text.length + missing;
    checkTextLength(length);
    return minus || width < 0 ? text + ' '.repeat(missing) : ' '.repeat(missing) + text;
  });
}

function unistr(text: string): string {
  const escapes = /\\(?:\\|u?([\da-fA-F]{4})|\+([\da-fA-F]{6})|U([\da-fA-F]{8}))?/g;
  const result = text.replace(escapes, (written, short, long, longest) => {
    if (written === '\\\\') return '\\';
    if (written === '\\') raise('42601', 'invalid Unicode escape');
    const code = Number.parseInt(short ?? long ?? longest, 16);
    return code === 0 || code > 0x10ffff
      ? invalidArgument(`invalid Unicode code point: ${written}`)
      : String.fromCodePoint(code);
  });
  return /\p{Cs}/u.test(result) ? raise('42601', 'invalid Unicode surrogate pair') : result;
}

function normalize(text: string, form = 'NFC'): string {
  return /^NFK?[CD]$/i.test(form)
    ? text.normalize(form.toUpperCase())
    : invalidArgument(`invalid normalization form: ${quoted(form)}`);
}

const POSTGRES_NAMES: Partial<Record<SqlType['kind'], string>> = {
  decimal: 'numeric',
  double: 'double precision',
  timestamp: 'timestamp without time zone',
};

function typeOf({ argTypes: [{ kind }] }: Signature): () => string {
  return () => POSTGRES_NAMES[kind] ?? kind;
}

function quoting({ argTypes: [type] }: Signature): (value: Value) => string {
  return (value) => quoteNullable(value === null ? null : formatValue(value, type));
}

const ANY_VALUES = { strict: false, variadic: true };

export const FORMATTING: readonly Overload[] = [
  generic(
    'concat',
    ['any'],
    'text',
    onTexts((texts) => joined(texts, '')),
    ANY_VALUES,
  ),
  generic(
    'concat_ws',
    ['text', 'any'],
    'text',
    onTexts(([separator, ...texts]) => (separator === null ? null : joined(texts, separator))),
    ANY_VALUES,
  ),
  generic('format', ['text', 'any'], 'text', onTexts(format), { ...ANY_VALUES, optional: 1 }),
  generic('quote_literal', ['any'], 'text', quoting),
  generic('quote_nullable', ['any'], 'text', quoting, { strict: false }),
  fallible('quote_ident', ['text'], 'text', quoteIdentifier),
  generic('pg_typeof', ['any'], 'text', typeOf, { strict: false, canFail: false }),
  safe('md5', ['text'], 'text', (text: string) => createHash('md5').update(text).digest('hex')),
  fallible('unistr', ['text'], 'text', unistr),
  fallible('normalize', ['text', 'text'], 'text', normalize, { optional: 1 }),
  fallible(
    'is_normalized',
    ['text', 'text'],
    'boolean',
    (text: string, form?: string) => normalize(text, form) === text,
    { optional: 1 },
  ),
];
