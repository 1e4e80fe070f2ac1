/** The little of Protocol Buffers that Spark Connect's few messages need: varints, texts and nested messages. */

/** Values by field number. An array repeats its field. */
export interface Fields {
  readonly [field: number]: number | string | Fields | readonly Fields[];
}

const VARINT = 0;
const FIXED_64 = 1;
const DELIMITED = 2;
const FIXED_32 = 5;

function varint(value: number): Buffer {
  const bytes: number[] = [];
  let rest = value;
  for (; rest >= 128; rest = Math.floor(rest / 128)) bytes.push(128 + (rest % 128));
  return Buffer.from([...bytes, rest]);
}

export function encode(fields: Fields): Buffer {
  const chunks = Object.entries(fields).flatMap(([field, values]) =>
    [values].flat().flatMap((value) => {
      if (typeof value === 'number') return [varint(8 * Number(field) + VARINT), varint(value)];
      const bytes = typeof value === 'string' ? Buffer.from(value) : encode(value);
      return [varint(8 * Number(field) + DELIMITED), varint(bytes.length), bytes];
    }),
  );
  return Buffer.concat(chunks);
}

/** A message that was received. Its parts are views of the bytes, and are decoded when they are asked for. */
export class Message {
  readonly #values = new Map<number, (number | Buffer)[]>();

  constructor(bytes: Buffer) {
    let at = 0;
    const take = (length: number): Buffer => {
      at += length;
      if (at > bytes.length) throw new Error('a message is cut short');
      return bytes.subarray(at - length, at);
    };
    const readVarint = (): number => {
      let value = 0;
      for (let weight = 1, byte = 128; byte >= 128; weight *= 128) {
        [byte] = take(1);
        value += (byte % 128) * weight;
      }
      return value;
    };
    const readValue = (kind: number): number | Buffer => {
      if (kind === VARINT) return readVarint();
      if (kind === DELIMITED) return take(readVarint());
      if (kind === FIXED_64 || kind === FIXED_32) return take(kind === FIXED_64 ? 8 : 4);
      throw new Error(`a message has a field of the unknown kind ${kind}`);
    };
    while (at < bytes.length) {
      const tag = readVarint();
      const values = this.#values.get(tag >>> 3) ?? [];
      values.push(readValue(tag & 7));
      this.#values.set(tag >>> 3, values);
    }
  }

  number(field: number): number {
    return this.#values.get(field)?.findLast((value) => typeof value === 'number') ?? 0;
  }

  bytes(field: number): Buffer {
    return this.#values.get(field)?.findLast(Buffer.isBuffer) ?? Buffer.alloc(0);
  }

  messages(field: number): Message[] {
    return (this.#values.get(field) ?? []).filter(Buffer.isBuffer).map((bytes) => new Message(bytes));
  }
}
