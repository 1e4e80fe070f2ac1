import { formatValue } from '../../data/text-forms.js';
import type { SqlType } from '../../data/types.js';
import type { Field } from '../../storage/table.js';
import type { Batches } from './lines.js';
import { type Speller, spellRows } from './lines.js';

const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/;
/** The empty text is quoted to tell it from NULL, and any usual delimiter so that the file's own is never in doubt. */
const NEEDS_QUOTES = /[",;\t|\r\n]|^$|^ | $/;

export async function* encodeCsv(
  fields: readonly Field[],
  batches: Batches,
  delimiter: string,
  guardFormulas: boolean,
): AsyncGenerator<string> {
  const spellText = (text: string): string => {
    const safe = guardFormulas && FORMULA.test(text) ? `'${text}` : text;
    return NEEDS_QUOTES.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  const spellerOf = (type: SqlType): Speller => {
    if (type.kind === 'text') return (value) => (value === null ? '' : spellText(value as string));
    return (value) => (value === null ? '' : formatValue(value, type));
  };
  yield `${fields.map(({ name }) => spellText(name)).join(delimiter)}\n`;
  const before = fields.map((_, i) => (i === 0 ? '' : delimiter));
  yield* spellRows(fields, batches, spellerOf, before, '\n');
}
