/** Conversions to and from text that follow a template. */
import { notSupported } from '../../data/failures.js';
import { parseDecimal, readDecimal, reliableDigits } from '../../data/text-forms/numbers.js';
import {
  type DecimalType,
  DOUBLE,
  decimal,
  type Exact,
  MAX_PRECISION,
  type SqlType,
  scaleOf,
} from '../../data/types.js';
import { type Argument, fallible, generic, type Overload, type Signature } from '../overload.js';
import { numberTemplate, readNumber, writeNumber } from '../templates/numbers.js';
import { readDate, readTimestamp } from '../templates/read-date.js';
import { writeInterval, writeTimestamp } from '../templates/write-date.js';

const SCALE_OF_UNKNOWN_TEMPLATE = 15;

function writeExact({ argTypes: [type] }: Signature): (digits: Exact, template: string) => string {
  return (digits, template) => writeNumber({ digits, scale: scaleOf(type) }, template);
}

function writeFloat(value: number, template: string): string {
  if (!Number.isFinite(value)) notSupported(`to_char of ${value}`);
  return writeNumber(readDecimal(value.toPrecision(reliableDigits(DOUBLE)), DOUBLE), template);
}

function numberType([, { value: template }]: readonly Argument[]): SqlType {
  const scale = typeof template === 'string' ? numberTemplate(template).fraction.length : SCALE_OF_UNKNOWN_TEMPLATE;
  return decimal(MAX_PRECISION, Math.min(scale, MAX_PRECISION));
}

function toNumber({ type }: Signature): (text: string, template: string) => Exact | null {
  return (text, template) => (template === '' ? null : parseDecimal(readNumber(text, template), type as DecimalType));
}

export const TEMPLATES: readonly Overload[] = [
  fallible('to_char', ['timestamp', 'text'], 'text', writeTimestamp, { nullable: true }),
  fallible('to_char', ['interval', 'text'], 'text', writeInterval, { nullable: true }),
  ...(['integer', 'bigint', 'decimal'] as const).map((kind) => generic('to_char', [kind, 'text'], 'text', writeExact)),
  fallible('to_char', ['double', 'text'], 'text', writeFloat),
  fallible('to_date', ['text', 'text'], 'date', readDate),
  fallible('to_timestamp', ['text', 'text'], 'timestamp', readTimestamp),
  generic('to_number', ['text', 'text'], numberType, toNumber, { nullable: true }),
];
