/** SQL counts characters, and JavaScript UTF-16 code units. The two differ only in text that has surrogate pairs. */
const SURROGATE = /[\ud800-\udbff]/;
const NOT_ASCII = /[\u0080-\uffff]/;

export function unitsAt(text: string, offset: number): 1 | 2 {
  return (text.charCodeAt(offset) & 0xfc00) === 0xd800 ? 2 : 1;
}

export function characterCount(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let count = 0;
  for (let offset = 0; offset < text.length; offset += unitsAt(text, offset)) count++;
  return count;
}

/** Where the text's first `count` characters end, in code units. */
export function offsetAfter(text: string, count: number): number {
  if (count <= 0) return 0;
  if (count >= text.length) return text.length;
  if (!SURROGATE.test(text)) return count;
  let offset = 0;
  for (let seen = 0; seen < count && offset < text.length; seen++) offset += unitsAt(text, offset);
  return offset;
}

/** The place, counted in characters from 1, of an offset in code units. */
export function positionAt(text: string, offset: number): number {
  return characterCount(text.slice(0, offset)) + 1;
}

/** Each character maps to one character, whatever its neighbours: ß has no upper case. */
function caseMapping(map: (text: string) => string): (text: string) => string {
  const mapOne = (character: string): string => {
    const mapped = map(character);
    return mapped.length === character.length ? mapped : character;
  };
  return (text) => (NOT_ASCII.test(text) ? text.replace(/./gsu, mapOne) : map(text));
}

export const upperCase = caseMapping((text) => text.toUpperCase());
export const lowerCase = caseMapping((text) => (text === 'İ' ? 'i' : text.toLowerCase()));
