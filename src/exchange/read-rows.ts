/** The receiving end of an exchange: a source that reads pages. */
import type { Form } from '../codegen/form.js';
import type { Row } from '../codegen/operand.js';
import { extendRow } from '../codegen/operand.js';
import { arraySlot } from '../codegen/places.js';
import type { Program } from '../codegen/program.js';
import type { Column } from '../plan/expr.js';
import type { Arrangement } from './arrange.js';
import type { Relation } from './relation.js';
import { layoutOf, rowsOf } from './relation.js';
import type { Consume, Stream } from './stream.js';
import { streamOf } from './stream.js';

export interface ReadOptions {
  readonly keyed?: boolean;
  readonly companions?: Relation['partitions'];
  /** With the forms of the columns that it adds. */
  readonly arranged?: { readonly arrangement: Arrangement; readonly added: readonly Form[] };
}

export function readRelation(relation: Relation, columns: readonly Column[], options: ReadOptions = {}): Stream {
  const { keyed = false, companions, arranged } = options;
  const { partitions } = relation;
  const forms = [...relation.forms, ...(arranged?.added ?? [])];
  const layouts = relation.forms.map(layoutOf);
  const source = {
    kind: 'pages',
    rows: rowsOf(relation),
    partitions,
    keyed,
    companions,
    layouts,
    arrangement: arranged?.arrangement,
  } as const;
  const emit: Stream['emit'] = (program, outer, consume) =>
    emitReading(program, outer, columns, forms, arranged !== undefined, consume);
  return streamOf(source, emit, relation.leases);
}

/** Emits the loop over the rows `from` to `to` of `columns`, in a routine with those parameters and `order`. */
export function emitReading(
  program: Program,
  outer: Row,
  columns: readonly Column[],
  forms: readonly Form[],
  isOrdered: boolean,
  consume: Consume,
): void {
  const i = program.name('i');
  program.block(`for (let ${i} = from; ${i} < to; ${i}++)`, () => {
    const index = isOrdered ? program.let(`order[${i}]`) : i;
    const slots = forms.map((form, position) => {
      const values = program.onEntry(`columns[${position}].values`);
      const nulls = form.nullable ? program.onEntry(`columns[${position}].nulls`) : '';
      return arraySlot(program, form, values, nulls, index);
    });
    consume(extendRow(outer, columns, slots));
  });
}
