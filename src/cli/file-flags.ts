/** The options of `register`, as flags. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { FORMATS, type Format, type RegisterOptions } from '../formats/options.js';
import { repeated, wholeFrom } from './flag-values.js';

export interface FileFlags extends Omit<RegisterOptions, 'format' | 'partitionBy'> {
  readonly inputFormat?: Format;
}

/** Each is named after the option that it sets. */
const FILE_FLAGS = [
  new Option('--delimiter <character>', 'between fields; \\t is a tab').argParser((text) => text.replace('\\t', '\t')),
  new Option('--quote <character>', "around a field, or '' for none"),
  new Option('--escape <character>', 'before a quote inside a field'),
  new Option('--header', 'the first row names the columns'),
  new Option('--no-header', 'the first row is data'),
  new Option('--skip <n>', 'lines above the header').argParser(wholeFrom(0)),
  new Option('--subheader <n>', 'lines between the header and the data').argParser(wholeFrom(0)),
  new Option('--footer <n>', 'lines below the data').argParser(wholeFrom(0)),
  new Option('--trim', 'drop the spaces around text'),
  new Option('--no-trim', 'keep them'),
  new Option('--pad-rows', 'fill short rows with NULL'),
  new Option('--keep-blank-rows', 'read a blank row as NULLs'),
  new Option('--nulls <text>', 'a spelling of NULL; may be repeated').argParser(repeated),
  new Option('--decimal <mark>', 'of numbers').choices(['.', ',']),
  new Option('--date-order <order>', 'of dates such as 01/02/2024').choices(['dmy', 'mdy', 'ymd']),
  new Option('--encoding <name>', 'such as windows-1252'),
  new Option('--types <column=type>', 'such as zip=TEXT or shops.zip=TEXT; may be repeated').argParser(columnType),
];

function columnType(text: string, earlier: FileFlags['types']): FileFlags['types'] {
  const [, column, type] = /^(.+)=(.+)$/.exec(text) ?? [];
  if (!column) throw new InvalidArgumentError('It must be like zip=TEXT.');
  return { ...earlier, [column]: type };
}

export function addFileFlags(command: Command): void {
  command.optionsGroup('Reading files, where it cannot be told from their contents:');
  command.addOption(new Option('--input-format <format>', 'of the tables').choices(FORMATS));
  for (const flag of FILE_FLAGS) command.addOption(flag);
}

/** `tables` are all that the flags concern: a type given as `shops.zip` is for that table alone. */
export function registerOptions(flags: FileFlags, table: string, tables: readonly string[]): RegisterOptions {
  const given = Object.entries(flags).filter(([name]) => FILE_FLAGS.some((flag) => flag.attributeName() === name));
  const types = Object.entries(flags.types ?? {}).flatMap(([column, type]) => {
    const owner = tables.find((name) => column.startsWith(`${name}.`));
    if (owner === undefined) return [[column, type]];
    return owner === table ? [[column.slice(owner.length + 1), type]] : [];
  });
  return {
    ...Object.fromEntries(given),
    format: flags.inputFormat,
    types: types.length > 0 ? Object.fromEntries(types) : undefined,
  };
}

/** Turns a hint's "give the option dateOrder: 'dmy'" into "give the option --date-order 'dmy'". */
export function withFlagNames(hint: string): string {
  const start = hint.search(/\boption\b/);
  if (start < 0) return hint;
  // In hints, "header" is a plain word.
  const flagFor = (word: string, name: string, next = ''): string => {
    const flag = FILE_FLAGS.find((each) => each.attributeName() === name && name !== 'header');
    return flag ? `${flag.long}${next.replace(':', '')}` : word;
  };
  return hint.slice(0, start) + hint.slice(start).replace(/(\w+)(:)?/g, flagFor);
}
