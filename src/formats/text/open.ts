/** CSV and JSON files as a table. Opening surveys them in parallel; a column is converted when it is first wanted. */

import { QueryError } from '../../data/errors.js';
import type { SqlType } from '../../data/types.js';
import { sum } from '../../storage/loading/expectations.js';
import type { Hint, TableReader } from '../../storage/loading/parts.js';
import { distinctNames, findColumn } from '../column-names.js';
import { matchColumns } from '../combine.js';
import type { Input } from '../files.js';
import type { FileLoaders } from '../loader.js';
import type { RegisterOptions } from '../options.js';
import { type Evidence, mergeEvidence, noEvidence } from './evidence.js';
import { errorAtLine, Fault } from './faults.js';
import { allowedReadings, type ColumnReading, declaredType, readingOf } from './inference.js';
import type { TextPart } from './scan.js';
import type { Survey } from './survey.js';
import type { TextFile } from './text-file.js';

const STRETCH_BYTES = 1 << 22;
const GZIP_RATIO = 5;

/** A survey whose columns have the names that they have in the table. */
interface Stretch extends Survey {
  readonly file: TextFile;
}

export async function openText(
  inputs: readonly Input[],
  options: RegisterOptions,
  loaders: FileLoaders,
): Promise<TableReader> {
  const size = sum(inputs.map((input) => input.size * (/\.gz$/i.test(input.name) ? GZIP_RATIO : 1)));
  const prepared = await loaders.map(inputs, (input) => loaders.run(size, 'prepareText', input, options));
  const files = prepared.filter((file) => file !== undefined);
  if (files.length === 0) throw new QueryError('22P04', `${inputs[0].name} is empty`);
  const bytes = sum(files.map(({ input }) => input.size));
  const byFile = await loaders.map(files, async (file) =>
    nameColumns(file, await surveyFile(file, bytes, options, loaders)),
  );
  for (const [{ file, names }] of byFile) {
    if (file.layout.format === 'json') continue;
    matchColumns(files[0].input.name, byFile[0][0].names.filter(Boolean), file.input.name, names.filter(Boolean));
  }
  const stretches = byFile.flat();
  const readings = await chooseReadings(stretches, options, loaders);
  return {
    fields: readings.map(({ name, type }) => ({ name, type })),
    rowCount: sum(stretches.map(({ rows }) => rows)),
    isRowWise: true,
    parts: (positions) =>
      stretches.map((stretch) =>
        partOf(
          stretch,
          positions.map((position) => readings[position]),
        ),
      ),
  };
}

/** `bytes` is the size of all the files. */
async function surveyFile(
  file: TextFile,
  bytes: number,
  options: RegisterOptions,
  loaders: FileLoaders,
): Promise<Survey[]> {
  const readings = allowedReadings(file.layout, options);
  const count = Math.max(1, Math.ceil((file.end - file.start) / STRETCH_BYTES));
  const starts = Array.from({ length: count }, (_, i) => file.start + i * STRETCH_BYTES);
  const guesses = await loaders.map(starts, (start) =>
    loaders.run(
      bytes,
      start === file.start ? 'surveyText' : 'surveyByGuess',
      file,
      start,
      start + STRETCH_BYTES,
      readings,
    ),
  );
  const surveys: Survey[] = [];
  let end = file.start;
  for (const [i, guess] of guesses.entries()) {
    const stop = starts[i] + STRETCH_BYTES;
    if (i > 0 && end >= Math.min(stop, file.end)) continue;
    const survey = guess?.start === end ? guess : await loaders.run(bytes, 'surveyText', file, end, stop, readings);
    surveys.push(survey);
    end = survey.end;
  }
  return surveys;
}

/** A CSV column without a name is called by its number, or by `''` and so left out if it has no values either. */
function nameColumns(file: TextFile, surveys: readonly Survey[]): Stretch[] {
  const { layout } = file;
  if (layout.format === 'json') return surveys.map((survey) => ({ ...survey, file }));
  const isSpare = (column: number): boolean =>
    layout.names[column] === '' &&
    (layout.hasHeader || column === layout.names.length - 1) &&
    surveys.every(({ columns }) => columns[column].textBytes === 0);
  const distinct = distinctNames(layout.names.map((name, column) => name || `column${column + 1}`));
  const names = distinct.map((name, column) => (isSpare(column) ? '' : name));
  return surveys.map((survey) => ({ ...survey, file, names }));
}

async function chooseReadings(
  stretches: readonly Stretch[],
  options: RegisterOptions,
  loaders: FileLoaders,
): Promise<ColumnReading[]> {
  const columns = new Map<string, { evidence: Evidence; doubtIn: TextFile }>();
  for (const { file, names, columns: found } of stretches) {
    for (const [i, name] of names.entries()) {
      if (name === '' && file.layout.format === 'csv') continue;
      const known = columns.get(name);
      const evidence = known ? mergeEvidence(known.evidence, found[i]) : found[i];
      columns.set(name, { evidence, doubtIn: known?.evidence.doubt ? known.doubtIn : file });
    }
  }
  const names = [...columns.keys()];
  const declared = new Map<string, SqlType>();
  for (const [name, type] of Object.entries(options.types ?? {})) {
    declared.set(names[findColumn(names, name, 'types')], declaredType(type));
  }
  const all = Array.from(columns.values(), ({ evidence }) => evidence);
  const readings: ColumnReading[] = [];
  for (const [name, { evidence, doubtIn }] of columns) {
    const { input, layout } = doubtIn;
    try {
      readings.push(readingOf(name, evidence, declared.get(name), { columns: all, layout, options }));
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      throw errorAtLine(input.name, await loaders.run(error.offset, 'lineAt', input, error.offset), error);
    }
  }
  return readings;
}

function partOf(
  { file, start, end, rows, names, columns: found }: Stretch,
  readings: readonly ColumnReading[],
): TextPart {
  const columns = readings.map((reading) => {
    const index = names.indexOf(reading.name);
    return { index: index < 0 ? names.length : index, reading };
  });
  const hints = columns.map(({ index, reading: { type } }): Hint => {
    const { min, max, textBytes } = found[index] ?? noEvidence(0);
    return type.kind === 'bigint' || type.kind === 'date'
      ? { min, max }
      : { textBytes: type.kind === 'text' ? textBytes : 0 };
  });
  return { kind: 'text', ...file, start, end, rows, columns, hints };
}
