import { storedForm } from '../../codegen/form.js';
import { markLasting } from '../../codegen/lasting-arrays.js';
import { arraySlot, lazySlot, type Slot } from '../../codegen/operand.js';
import type { Program } from '../../codegen/program.js';
import type { SqlType } from '../../expressions/types.js';
import type { StoredColumn } from '../../storage/table.js';

/** One row of a stored column. Plain text is carried as its row number, and fetched only where it is used. */
export function storedSlot(program: Program, column: StoredColumn, type: SqlType, index: string): Slot {
  const form = storedForm(column, type);
  const { values, nulls, wide } = column;
  markLasting(column);
  return lazySlot(program, form, () => {
    const nullBytes = form.nullable ? program.bind(nulls) : '';
    if (!values) return { code: index, isNull: form.nullable ? program.let(`${nullBytes}[${index}] !== 0`) : 'false' };
    const { code, isNull } = arraySlot(program, form, program.bind(values), nullBytes, index).read();
    if (!wide) return { code, isNull };
    const readWide = `${program.helper('readWide')}(${program.bind(wide)}, ${index})`;
    return { code: program.let(`${code} === ${code} ? ${code} : ${readWide}`), isNull };
  });
}
