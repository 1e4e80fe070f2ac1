import { storedForm } from '../../codegen/form.js';
import { markLasting } from '../../codegen/lasting-arrays.js';
import { lazySlot, type Slot, wordsAt } from '../../codegen/operand.js';
import { arraySlot } from '../../codegen/places.js';
import type { Program } from '../../codegen/program.js';
import type { SqlType } from '../../data/types.js';
import type { StoredColumn } from '../../storage/table.js';

/** One row of a stored column. Plain text is carried as its row number, and fetched only where it is used. */
export function storedSlot(program: Program, column: StoredColumn, type: SqlType, index: string): Slot {
  const form = storedForm(column, type);
  const { values, nulls, longs, coded, wide } = column;
  markLasting(column);
  return lazySlot(program, form, () => {
    const nullBytes = form.nullable ? program.bind(nulls) : '';
    if (longs && !coded) return arraySlot(program, form, program.bind(longs), nullBytes, index).read();
    if (!values) {
      const isNull = form.nullable ? program.let(`${nullBytes}[${index}] !== 0`) : 'false';
      if (!longs) return { code: index, isNull };
      // Whoever needs the value reads it in order here, and not at random in the dictionary.
      return { code: `${program.bind(coded?.values)}[${index}]`, isNull, words: wordsAt(program.bind(longs), index) };
    }
    const { code, isNull } = arraySlot(program, form, program.bind(values), nullBytes, index).read();
    if (!wide) return { code, isNull };
    const readWide = `${program.helper('readWide')}(${program.bind(wide)}, ${index})`;
    return { code: program.let(`${code} === ${code} ? ${code} : ${readWide}`), isNull };
  });
}
