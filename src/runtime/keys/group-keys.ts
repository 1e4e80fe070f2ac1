import { outOfLine } from '../kernels/out-of-line.js';
import type { KeyHost } from './key-tables.js';
import { TextKeys, WordKeys } from './key-tables.js';

export interface GroupKeysSpec {
  /** Of a whole key. An even number. */
  readonly words: number;
  /** Where each text's number goes among them. */
  readonly textWords: readonly number[];
  readonly expectedKeys: number;
}

/** Numbers the keys of groups. Each text gets a number from a table of its own, and that is one word of the whole key. */
export class GroupKeys {
  readonly whole: WordKeys;
  readonly texts: readonly TextKeys[];

  constructor(
    private readonly spec: GroupKeysSpec,
    { hashBits, working }: KeyHost,
  ) {
    const options = { expectedKeys: spec.expectedKeys, hashBits };
    this.whole = new WordKeys(spec.words, options, working);
    this.texts = spec.textWords.map(() => new TextKeys(options, working));
  }

  /** Unless it `merges` equal keys, each becomes a group, and there must be no earlier ones. */
  readonly add = outOfLine((count: number, merges: boolean): void => {
    const { words, textWords } = this.spec;
    const { batch } = this.whole;
    for (const [at, table] of this.texts.entries()) {
      if (merges) table.add(count);
      else table.fill(count);
      const { numbers } = table;
      for (let key = 0, word = textWords[at]; key < count; key++, word += words) batch[word] = numbers[key];
    }
    if (merges) this.whole.add(count);
    else this.whole.fill(count);
  });

  /** Forgets all groups. The batch in the making, of `waiting` keys, stays. */
  clear(waiting: number): void {
    this.whole.clear();
    for (const table of this.texts) table.clear(waiting);
  }
}
