/** What the templates of `to_char`, `to_date`, `to_timestamp` and `to_number` have in common. */
import { checkTextLength } from '../../data/failures.js';

export interface Token {
  /** In upper case. Undefined for text that stands for itself. */
  readonly keyword?: string;
  readonly written: string;
}

/** No keyword gives more characters than this for each of its own. */
const GREATEST_GROWTH = 12;

/** Keywords are found in any case, the longest first. Text in double quotes is never one. */
export function tokenizer(keywords: readonly string[]): (template: string) => Token[] {
  const choices = keywords.toSorted((a, b) => b.length - a.length).map((keyword) => keyword.replaceAll('.', '\\.'));
  const token = new RegExp(String.raw`(${choices.join('|')})|"((?:\\.|[^"])*)"?|\\(")|(.)`, 'gisu');
  return (template) => {
    checkTextLength(GREATEST_GROWTH * template.length);
    return [...template.matchAll(token)].flatMap(([, keyword, quotedText, quote, other]): Token[] => {
      if (keyword) return [{ keyword: keyword.toUpperCase(), written: keyword }];
      return [...(quotedText?.replace(/\\(.)/gsu, '$1') ?? quote ?? other)].map((written) => ({ written }));
    });
  };
}

/** A template is nearly always a constant, so the latest one is all that is worth keeping. */
export function keepingLatest<T>(parse: (template: string) => T): (template: string) => T {
  let latest: { template: string; parsed: T } | undefined;
  return (template) => {
    if (latest?.template !== template) latest = { template, parsed: parse(template) };
    return latest.parsed;
  };
}

/** Gives a capitalised word the case in which its keyword is written: `MON`, `Mon` or `mon`. */
export function inCaseOf(written: string, word: string): string {
  if (written === written.toUpperCase()) return word.toUpperCase();
  return written[0] === written[0].toLowerCase() ? word.toLowerCase() : word;
}

export function ordinalSuffix(digits: string): string {
  return (/1\d$/.test(digits) ? undefined : ['th', 'st', 'nd', 'rd'][Number(digits.at(-1))]) ?? 'th';
}

const ROMAN_DIGITS = ['', 'I', 'II', 'III', 'IV', 'V', 'VI', 'VII', 'VIII', 'IX'];

/** For 1 to 3999. */
export function roman(value: number): string {
  return [...String(value).padStart(4, '0')]
    .map((digit, i) =>
      ROMAN_DIGITS[Number(digit)].replace(/./g, (symbol) => ['M', 'CDM', 'XLC', 'IVX'][i]['IVX'.indexOf(symbol)]),
    )
    .join('');
}
