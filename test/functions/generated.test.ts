/** Random expressions, compared with PostgreSQL. Set SEED and RUNS for a longer search. */
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { type Outcome, usePostgres } from './oracle.js';

const differences = usePostgres();
const sampling = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 400) };

type Sql = fc.Arbitrary<string>;

function sql(fixed: TemplateStringsArray, ...parts: fc.Arbitrary<string | number | bigint>[]): Sql {
  return fc.tuple(...parts).map((values) => String.raw({ raw: fixed }, ...values));
}

const word = (words: string) => fc.constantFrom(...words.split(' '));
const between = (min: number, max: number) => fc.integer({ min, max });
const joined = (piece: Sql, maxLength: number, separator = '') =>
  fc.array(piece, { maxLength }).map((pieces) => pieces.join(separator));
const quoted = (piece: Sql, maxLength = 6, separator = '') => sql`'${joined(piece, maxLength, separator)}'`;

function agrees(name: string, expressions: Sql[], tolerate?: (ours: Outcome, theirs: Outcome) => boolean) {
  it(name, async () => expect(await differences(fc.sample(fc.oneof(...expressions), sampling), tolerate)).toEqual([]));
}

const bothRefuse = (ours: Outcome, theirs: Outcome) => !!ours.error && !!theirs.error;

const small = between(-4, 8);
const integer = fc.oneof(
  sql`(${small})`,
  sql`(${between(-32768, 32767)})::smallint`,
  sql`(${fc.integer()})::int`,
  sql`(${fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)})::bigint`,
);
const decimal = sql`(${fc.bigInt(-(10n ** 12n), 10n ** 12n)}.${between(0, 99999)})`;
const exact = fc.oneof(integer, decimal);
const float = fc.oneof(sql`'${fc.double()}'::float8`, sql`'${fc.float()}'::real`, sql`(${small})::float8`);

describe('numbers', () => {
  agrees('exact arithmetic', [
    sql`${exact} ${word('+ - * % < =')} ${exact}`,
    sql`${integer} ${word('/ & | #')} ${integer}`,
    sql`${integer} ${word('<< >>')} ${between(0, 70)}`,
  ]);
  agrees('float arithmetic', [sql`${float} ${word('+ - * / < =')} ${fc.oneof(float, exact)}`]);
  agrees(
    'rounding and casts',
    [
      sql`${word('round trunc')}(${exact}, ${small})::text`,
      sql`${word('round trunc floor ceil abs sign')}(${fc.oneof(exact, float)})`,
      sql`${word('gcd div mod')}(${exact}, ${decimal})`,
      sql`${fc.oneof(exact, float)}::${word('smallint int bigint real float8 numeric(12,3) text')}`,
    ],
    (ours) => ours.error === '0A000',
  ); // NaN and the infinities are no DECIMALs here.
  agrees(
    'number input',
    [sql`${quoted(fc.constantFrom(...'0 1 25 . - + e _'.split(' '), ' '))}::${word('int bigint numeric(9,2) float8')}`],
    bothRefuse,
  );
  agrees('number templates', [
    sql`to_char(${fc.oneof(sql`${small}`, sql`${between(-2000, 2000)}.${between(0, 999)}`, word('0.5 -0.04'))}, '${fc.constantFrom('', 'FM')}${word('9 999 099 990 9,999 9G990')}${fc.constantFrom('', '.9', '.00', 'D909')}${fc.constantFrom('', 'S', 'MI', 'PR', 'PL', 'th', '%')}')`,
    sql`to_char(${between(-200, 200)}, '${word('S SG MI FMS FMMI')}${word('9999 099 99.9')}')`,
  ]);
});

describe('text', () => {
  const text = quoted(word('a b A é 😀 , ab'));
  const short = quoted(word('a b 😀 ,'), 2);
  agrees('functions', [
    sql`${word('left right substr repeat lpad rpad')}(${text}, ${small})`,
    sql`${word('lpad rpad')}(${text}, ${small}, ${short})`,
    sql`substr(${text}, ${small}, ${small})`,
    sql`${word('strpos ltrim rtrim btrim string_to_table')}(${text}, ${short})`,
    sql`${word('replace translate')}(${text}, ${short}, ${short})`,
    sql`split_part(${text}, ${short}, ${small})`,
    sql`overlay(${text}, ${short}, ${small}, ${small})`,
  ]);
  agrees('LIKE and SIMILAR TO', [
    sql`${text} ${word('LIKE ILIKE')} ${quoted(word('a b % _ 😀 \\a \\%'))}`,
    sql`${text} LIKE ${quoted(word('a % _ #a ## #% \\'))} ESCAPE '#'`,
    sql`${text} SIMILAR TO ${quoted(word('a b % _ | * + ( ) [ ] ^ .'))}`,
  ]);
  agrees('format', [sql`format(${quoted(word('% s I L 1 2 $ - * x'))}, 3, 'a b')`], bothRefuse);

  const piece = sql`${word('a b . [ab] [^a] \\w (a) (a|ab) (b|,) (?:ab) 😀')}${fc.constantFrom('', '', '*', '+', '?', '{1,2}')}`;
  const pattern = sql`'${fc.constantFrom('', '', '^')}${joined(piece, 3)}${fc.constantFrom('', '', '$', '|b')}'`;
  agrees('regular expressions', [
    sql`${word('regexp_like regexp_count regexp_instr regexp_substr regexp_split_to_table')}(${text}, ${pattern})`,
    sql`regexp_replace(${text}, ${pattern}, '<\\&>', '${word('g i gi')}')`,
  ]);
  agrees('malformed regular expressions', [
    sql`${text} ~ ${quoted(word('a b ( ) [ ] { } 1 , * + ? | ^ $ \\ - : . (?: (?='))}`,
  ]);
});

describe('dates', () => {
  const day = fc.oneof(between(-800_000, 800_000), between(10_000, 20_000));
  const date = sql`(date '1970-01-01' + ${day})`;
  const timestamp = sql`(${date} + interval '${between(0, 86_399)}.${between(0, 999_999)} s')`;
  const interval = sql`interval '${between(-2000, 2000)} mons ${between(-50, 50)} days ${between(-200_000, 200_000)}.${between(0, 999)} s'`;
  const unit = 'microseconds milliseconds second minute hour day week month quarter year decade century millennium';
  agrees('fields', [
    sql`extract(${word(`${unit} dow isodow doy isoyear epoch`)} FROM ${fc.oneof(date, timestamp, interval)})`,
    sql`date_trunc('${word(unit)}', ${fc.oneof(timestamp, interval)})`,
  ]);
  agrees('arithmetic', [
    sql`${fc.oneof(date, timestamp, interval)} ${word('+ -')} ${interval}`,
    sql`${timestamp} - ${timestamp}`,
    sql`age(${timestamp}, ${timestamp})`,
    sql`${interval} ${word('* /')} ${small}.${between(0, 99)}`,
    sql`${word('justify_days justify_hours justify_interval')}(${interval})`,
    sql`${interval}::text::interval`,
    sql`${timestamp}::text::timestamp`,
  ]);
  const keywords =
    'YYYY YY Y,YYY IYYY MM Month MON dy Day DD DDD IDDD D ID W WW IW CC J Q rm HH HH24 MI SS MS US FF2 SSSS am B.C. DDth FMMonth FMDD';
  const layout = word('YYYY-MM-DD_BC YYYYMMDDBC DD/Mon/YYYY/BC FMMonth,FMDD,YYYY,BC J YYYY.DDD.BC');
  agrees('templates', [
    sql`to_char(${timestamp}, ${quoted(word(keywords), 4, ' ')})`,
    fc.tuple(date, layout).map(([value, template]) => `to_date(to_char(${value}, '${template}'), '${template}')`),
  ]);

  // The parsers draw the line at odd input in different places. What both read must mean the same.
  const oneRefuses = (ours: Outcome, theirs: Outcome) => (ours.error ?? theirs.error)?.startsWith('22') === true;
  const datePiece = fc.constantFrom(...'2020 1 02 13 31 99 - / jan 10:30 :15 pm bc , T'.split(' '), ' ', ' ');
  agrees(
    'malformed dates',
    [
      sql`timestamp ${quoted(datePiece, 8)}`,
      sql`timestamp '${word('2020 1 12 99 jan')}${fc.constantFrom(...'-/ .')}${word('2 13 feb')}${fc.constantFrom(...'-/ .')}${word('3 30 2021')}${joined(datePiece, 3)}'`,
    ],
    oneRefuses,
  );
  agrees(
    'malformed intervals',
    [
      sql`interval ${quoted(word('1 -2 + - day h mon years 3:04 1-2 ago s ms'), 5, ' ')}`,
      sql`interval ${quoted(word('P T 1 -2 .5 Y M D H S : -'))}`,
    ],
    oneRefuses,
  );
});
