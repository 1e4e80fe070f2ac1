/** Lays the keys of a group out as the 32-bit words that a key table compares, and reads them back. */

import { codeRange, INT32, within } from '../../codegen/form.js';
import type { Packing } from '../../codegen/keys.js';
import { pack, unpack } from '../../codegen/keys.js';
import type { Operand, Slot } from '../../codegen/operand.js';
import { lazySlot, longWords, ofView, ofWords, slotOf, stored } from '../../codegen/operand.js';
import type { Program } from '../../codegen/program.js';
import { WORD } from '../../data/longs.js';

export interface KeyLayout {
  /** Code for each word. That of a text is left to the key table. */
  readonly words: readonly (string | undefined)[];
  readonly texts: readonly Operand[];
  /** The positions of the keys that their words do not give back, so that the group must keep them. */
  readonly carried: readonly number[];
  /** `word` gives code for a word of the group, and `text` for a `Text` that shows one of its texts. */
  read(word: (at: number) => string, text: (which: number, number: string) => string): (Slot | undefined)[];
}

type Reader = (...given: Parameters<KeyLayout['read']>) => Pick<Operand, 'code' | 'words' | 'view'>;

/** Emits what the words of the row's keys need. */
export function layOutKeys(program: Program, keys: readonly Operand[], packing: Packing | undefined): KeyLayout {
  if (packing) {
    const forms = keys.map(({ form }) => form);
    const read: KeyLayout['read'] = (word) => unpack(program, packing, forms, program.let(word(0))).map(slotOf);
    return { words: [pack(program, packing, keys)], texts: [], carried: [], read };
  }
  const words: (string | undefined)[] = [];
  const texts: Operand[] = [];
  const nullable = keys.filter(({ form }) => form.nullable);
  for (let first = 0; first < nullable.length; first += 32) {
    const bits = nullable.slice(first, first + 32).map(({ isNull }, bit) => `(+${isNull} << ${bit})`);
    words.push(bits.join(' | '));
  }
  const readers = keys.map((key): Reader | undefined => {
    const { form, isNull } = key;
    const at = words.length;
    const own = wordsOfKey(program, key);
    words.push(...(own?.map((word) => (isNull === 'false' ? word : `${isNull} ? 0 : ${word}`)) ?? [undefined]));
    if (!own) {
      const which = texts.push(key) - 1;
      return form.kind === 'entry' ? undefined : (word, text) => ofView(program.let(text(which, word(at))));
    }
    if (own.length === 1)
      return (word) => ({ code: program.let(form.kind === 'boolean' ? `${word(at)} !== 0` : word(at)) });
    if (form.kind === 'long') return (word) => ofWords(program, { low: word(at), high: word(at + 1) });
    if (form.kind !== 'integer') return undefined;
    return (word) => ({ code: program.let(`${word(at + 1)} * ${WORD} + (${word(at)} >>> 0)`) });
  });
  const read: KeyLayout['read'] = (word, text) =>
    readers.map((reader, position) => {
      const { form } = keys[position];
      const bit = keys.slice(0, position).filter((key) => key.form.nullable).length;
      const isNull = form.nullable ? `((${word(bit >> 5)} & ${1 << bit}) !== 0)` : 'false';
      return reader && lazySlot(program, form, () => ({ ...reader(word, text), isNull }));
    });
  return { words, texts, carried: [...readers.keys()].filter((position) => !readers[position]), read };
}

/** Undefined for text that has no code. */
function wordsOfKey(program: Program, key: Operand): string[] | undefined {
  const { form, code } = key;
  const range = codeRange(form);
  if (range && within(range, INT32)) return [stored(key)];
  if (form.kind === 'string' || form.kind === 'entry') return undefined;
  if (form.kind === 'float') {
    const words = program.let(`${program.helper('wordsOfFloat')}(${code})`);
    return [program.let(`${words}[0]`), program.let(`${words}[1]`)];
  }
  const { low, high } = longWords(program, key);
  if (form.kind !== 'wide' || form.type.kind === 'bigint' || form.type.kind === 'timestamp') return [low, high];
  return [low, high, ...[2, 3].map((word) => `${program.helper('upperWord')}(${code}, ${word})`)];
}
