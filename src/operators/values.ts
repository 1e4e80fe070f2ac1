import { commonForm, literalForm } from '../codegen/form.js';
import { vectorOf } from '../data/values.js';
import { readRelation } from '../exchange/read-rows.js';
import { COORDINATOR } from '../exchange/relation.js';
import { type Stream, streamOf } from '../exchange/stream.js';
import type { Values } from '../plan/nodes.js';
import type { Demand } from './demand.js';

export function openValues({ columns, rows }: Values, demand: Demand): Stream {
  // Inside an Apply, the one empty row stands for the current outer row.
  if (demand.inline) {
    return streamOf({ kind: 'table', rows: 1, ranges: [] }, (program, outer, consume) =>
      program.block('', () => consume(outer)),
    );
  }
  const data = columns.map((_, position) => rows.map((row) => row[position]));
  const forms = columns.map(({ type }, position) =>
    commonForm(
      data[position].map((value) => literalForm(value, type)),
      type,
    ),
  );
  const vectors = columns.map(({ type }, position) => vectorOf(data[position], type));
  const bytes = vectors.reduce(
    (sum, { values, text }) => sum + (values ?? text?.bytes ?? new Uint8Array()).byteLength,
    0,
  );
  const pages = rows.length > 0 ? [{ rows: rows.length, vectors, bytes, lane: COORDINATOR }] : [];
  return readRelation({ forms, partitions: [pages], leases: [] }, columns);
}
