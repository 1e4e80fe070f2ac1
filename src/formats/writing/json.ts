import { formatValue } from '../../data/text-forms.js';
import { isNumeric, type SqlType } from '../../data/types.js';
import type { Field } from '../../storage/table.js';
import { distinctNames } from '../column-names.js';
import type { Batches } from './lines.js';
import { type Speller, spellRows } from './lines.js';

export function encodeJsonLines(fields: readonly Field[], batches: Batches): AsyncGenerator<string> {
  return spellObjects(fields, batches, '', '\n');
}

export async function* encodeJson(fields: readonly Field[], batches: Batches): AsyncGenerator<string> {
  let isEmpty = true;
  for await (const chunk of spellObjects(fields, batches, ',\n', '')) {
    yield isEmpty ? `[${chunk.slice(1)}` : chunk;
    isEmpty = false;
  }
  yield isEmpty ? '[]\n' : '\n]\n';
}

function spellObjects(fields: readonly Field[], batches: Batches, lead: string, tail: string): AsyncGenerator<string> {
  const names = distinctNames(fields.map(({ name }) => name));
  const before = names.map((name, i) => `${i === 0 ? `${lead}{` : ','}${JSON.stringify(name)}:`);
  return spellRows(fields, batches, spellerOf, before, `${fields.length === 0 ? `${lead}{` : ''}}${tail}`);
}

/** As in PostgreSQL's `to_json`: numbers keep every digit, and NaN and the infinities are strings. */
function spellerOf(type: SqlType): Speller {
  return (value) => {
    if (value === null || typeof value === 'boolean' || typeof value === 'string') return JSON.stringify(value);
    const text = formatValue(value, type);
    if (isNumeric(type) && (typeof value === 'bigint' || Number.isFinite(value))) return text;
    return `"${type.kind === 'timestamp' ? text.replace(' ', 'T') : text}"`;
  };
}
