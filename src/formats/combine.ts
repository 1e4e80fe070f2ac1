/** The files that a pattern matches, as one table. */
import { QueryError } from '../data/errors.js';
import { decimal, isFloat, isInteger, type SqlType, sameType, typeName } from '../data/types.js';
import type { TableReader } from '../storage/loading/parts.js';
import type { Field } from '../storage/table.js';

export interface FileReader extends TableReader {
  readonly name: string;
}

/** Columns are matched by name, so their order may differ from file to file. */
export function combineFiles(files: readonly FileReader[]): TableReader {
  const [first] = files;
  if (files.length === 1) return first;
  const names = first.fields.map(({ name }) => name);
  const layouts = files.map((file) =>
    matchColumns(
      first.name,
      names,
      file.name,
      file.fields.map(({ name }) => name),
    ),
  );
  const fields = first.fields.map(({ name, type: firstType }, position): Field => {
    let type = firstType;
    for (const [i, file] of files.entries()) {
      const other = file.fields[layouts[i][position]].type;
      const common = commonType(type, other);
      if (!common) {
        const conflict = `${typeName(firstType)} in ${first.name} but ${typeName(other)} in ${file.name}`;
        throw new QueryError('42804', `column "${name}" is ${conflict}`);
      }
      type = common;
    }
    return { name, type };
  });
  return {
    fields,
    rowCount: files.reduce((sum, { rowCount }) => sum + rowCount, 0),
    parts: (positions) => files.flatMap((file, i) => file.parts(positions.map((position) => layouts[i][position]))),
  };
}

/** Where each of the first file's columns is in another. */
export function matchColumns(
  firstFile: string,
  names: readonly string[],
  otherFile: string,
  others: readonly string[],
): number[] {
  const lacking = (name: string, has: string, lacks: string): QueryError =>
    new QueryError('42804', `column "${name}" is in ${has} but not in ${lacks}`, {
      hint: 'The files of one table must have the same columns.',
    });
  const extra = others.find((name) => !names.includes(name));
  if (extra !== undefined) throw lacking(extra, otherFile, firstFile);
  return names.map((name) => {
    if (!others.includes(name)) throw lacking(name, firstFile, otherFile);
    return others.indexOf(name);
  });
}

/** Only types whose values are stored alike are joined. */
function commonType(a: SqlType, b: SqlType): SqlType | undefined {
  if (sameType(a, b) || a.kind === 'unknown') return a;
  if (b.kind === 'unknown') return b;
  if (isInteger(a) && isInteger(b)) return a.kind === 'bigint' || b.kind === 'smallint' ? a : b;
  if (isFloat(a) && isFloat(b)) return a.kind === 'double' ? a : b;
  if (a.kind !== 'decimal' || b.kind !== 'decimal' || a.scale !== b.scale) return undefined;
  return decimal(Math.max(a.precision, b.precision), a.scale);
}
