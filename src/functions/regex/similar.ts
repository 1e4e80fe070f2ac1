import { raise } from '../../data/failures.js';
import { checkEscape } from '../scalar/like.js';

const OUTSIDE_BRACKETS: Record<string, string> = {
  '%': '.*',
  _: '.',
  '(': '(?:',
  '\\': '\\\\',
  '.': '\\.',
  '^': '\\^',
  $: '\\$',
};

/** An escaped double quote ends the part before what `substring` returns, and a second begins the part after. */
const SEPARATORS = ['){1,1}?(', '){1,1}(?:'];

/** The regular expression for a SIMILAR TO pattern. */
export function similarToRegex(pattern: string, escapeCharacter = '\\'): string {
  checkEscape(escapeCharacter);
  const separators = [...SEPARATORS];
  let regex = '';
  let isEscaped = false;
  /** What has been read of the bracket expression that is open, if one is. */
  let bracket = '';
  for (const character of pattern) {
    if (isEscaped) {
      const isSeparator = character === '"' && !bracket;
      regex += isSeparator ? (separators.shift() ?? tooManySeparators()) : `\\${character}`;
      bracket &&= `${bracket}x`;
    } else if (character === escapeCharacter) {
      isEscaped = true;
      continue;
    } else if (bracket || character === '[') {
      regex += character === '\\' ? '\\\\' : character;
      bracket = character === ']' && closes(bracket) ? '' : bracket + character;
    } else regex += OUTSIDE_BRACKETS[character] ?? character;
    isEscaped = false;
  }
  return `^(?:${regex})$`;
}

/** A `]` is an ordinary member at the start, and ends only the class in `[[:alpha:]`. */
function closes(bracket: string): boolean {
  return bracket !== '[' && bracket !== '[^' && !/.\[:\w+:$/.test(bracket.slice(-12));
}

function tooManySeparators(): never {
  raise('2200C', 'a SIMILAR pattern may not contain more than two escaped double quotes');
}
