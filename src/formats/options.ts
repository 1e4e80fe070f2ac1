import { QueryError } from '../data/errors.js';

export const FORMATS = ['parquet', 'csv', 'tsv', 'json', 'jsonl', 'arrow'] as const;
export type Format = (typeof FORMATS)[number];

const EXTENSIONS: readonly (readonly [RegExp, Format])[] = [
  [/\.(parquet|pq)$/i, 'parquet'],
  [/\.(arrows?|feather|ipc)$/i, 'arrow'],
  [/\.csv(\.gz)?$/i, 'csv'],
  [/\.(tsv|tab)(\.gz)?$/i, 'tsv'],
  [/\.json(\.gz)?$/i, 'json'],
  [/\.(jsonl|ndjson)(\.gz)?$/i, 'jsonl'],
];

export function formatOfName(name: string): Format | undefined {
  return EXTENSIONS.find(([extension]) => extension.test(name))?.[1];
}

export interface RegisterOptions {
  /** By default it is told from the file's first bytes and its extension. */
  readonly format?: Format;
  /** Stores the rows in order of this column, so that joins and groupings on it need no exchange. */
  readonly partitionBy?: string;
  /** CSV: the character between fields. By default it is found among `,` `;` tab and `|`. */
  readonly delimiter?: string;
  /** CSV: whether the first row names the columns. If not they are `column1`, `column2`… */
  readonly header?: boolean;
  /** CSV: the number of lines above the header. By default a title is recognized. */
  readonly skip?: number;
  /** CSV: the number of lines between the header and the first row, such as one of units. */
  readonly subheader?: number;
  /** CSV: the number of lines below the last row, such as one of totals. */
  readonly footer?: number;
  /** CSV: the character around a quoted field, `"` by default; `''` if there is none. */
  readonly quote?: string;
  /** CSV: the character before a quote inside a quoted field. By default the quote is doubled. */
  readonly escape?: string;
  /** CSV: drops the spaces around text. By default, only if the header has a space after each delimiter. */
  readonly trim?: boolean;
  /** CSV: reads the fields that a short row lacks as NULL. */
  readonly padRows?: boolean;
  /** CSV: reads a row with no values as a row of NULLs, instead of passing over it. */
  readonly keepBlankRows?: boolean;
  /** CSV: the unquoted spellings of NULL, besides the empty field. */
  readonly nulls?: readonly string[];
  /** CSV: the decimal mark. */
  readonly decimal?: '.' | ',';
  /** CSV and JSON: how to read a date such as 01/02/2024. */
  readonly dateOrder?: 'dmy' | 'mdy' | 'ymd';
  /** CSV and JSON: a label that `TextDecoder` knows, such as `'shift_jis'`. */
  readonly encoding?: string;
  /** CSV and JSON: the SQL types of some columns, such as `{ zip: 'TEXT', price: 'DECIMAL(10,2)' }`. */
  readonly types?: Readonly<Record<string, string>>;
}

type Rule = readonly [expected: string, holds: (value: unknown) => boolean];

const isText = (value: unknown): value is string => typeof value === 'string';

function oneOf(choices: readonly string[]): Rule {
  return [
    `one of ${choices.map((choice) => `'${choice}'`).join(', ')}`,
    (value) => isText(value) && choices.includes(value),
  ];
}

const FLAG: Rule = ['true or false', (value) => typeof value === 'boolean'];
const LINES: Rule = ['a number of lines', (value) => Number.isSafeInteger(value) && Number(value) >= 0];

const RULES: Readonly<Record<keyof RegisterOptions, Rule>> = {
  format: oneOf(FORMATS),
  partitionBy: ['the name of a column', isText],
  delimiter: [
    'one ASCII character other than a quote or a line break',
    (value) => isText(value) && /^[^"\r\n\x80-\uffff]$/.test(value),
  ],
  header: FLAG,
  skip: LINES,
  subheader: LINES,
  footer: LINES,
  quote: oneOf(['"', "'", '']),
  escape: oneOf(['\\', '"', "'"]),
  trim: FLAG,
  padRows: FLAG,
  keepBlankRows: FLAG,
  nulls: ['an array of strings', (value) => Array.isArray(value) && value.every(isText)],
  decimal: oneOf(['.', ',']),
  dateOrder: oneOf(['dmy', 'mdy', 'ymd']),
  encoding: ['the name of an encoding', isText],
  types: [
    'an object of type names',
    (value) => typeof value === 'object' && value !== null && Object.values(value).every(isText),
  ],
};

export function checkOptions(options: RegisterOptions): void {
  if (typeof options !== 'object' || options === null) throw new QueryError('22023', 'the options must be an object');
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(RULES, name)) {
      throw new QueryError('22023', `there is no option "${name}"`, {
        hint: `The options are ${Object.keys(RULES).join(', ')}.`,
      });
    }
    const [expected, holds] = RULES[name as keyof RegisterOptions];
    if (!holds(value)) throw new QueryError('22023', `the option "${name}" must be ${expected}`);
  }
}
