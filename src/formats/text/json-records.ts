import {
  BACKSLASH,
  BARE,
  CELL_ROWS,
  Cells,
  findAny,
  LINE_FEEDS,
  MAX_COLUMNS,
  MISSING,
  NESTED,
  QUOTE,
  type RecordReader,
  repeated,
  SPACE,
  STRING,
  type Window,
  WindowTooSmall,
} from './cells.js';
import { shown } from './faults.js';

export interface JsonLayout {
  readonly format: 'json';
  /** The first record up to the end of its first key. The others most likely begin in the same way. */
  readonly opening: Uint8Array;
}

const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY, COMMA, COLON, MINUS, POINT, ZERO, NINE] =
  Buffer.from('{}[],:-.09');
const QUOTES = repeated(QUOTE);
const BACKSLASHES = repeated(BACKSLASH);
/** Python writes NaN and the infinities, though JSON has none. */
const SCALAR = /^(-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?|NaN|-?Infinity)$/;
const [NULL_WORD, TRUE_WORD, FALSE_WORD] = ['null', 'true', 'false'].map((word) => Buffer.from(word));

/** Reads objects that follow one another, as the lines of JSON Lines and the elements of an array both do. */
export class JsonRecords implements RecordReader {
  readonly cells = new Cells();
  readonly names: string[] = [];
  private readonly keys: Uint8Array[] = [];
  private readonly columns = new Map<string, number>();
  /** The column that came after each last time, with the first of a record at 0. */
  private readonly successors: number[] = [0];
  /** Of the last string read. */
  private stringEnd = 0;

  constructor(
    private readonly window: Window,
    public at: number,
  ) {}

  read(stop: number): number {
    this.cells.kinds.fill(MISSING);
    let rows = 0;
    for (this.skipToRecord(); rows < CELL_ROWS && this.at < stop; this.skipToRecord()) this.readObject(rows++);
    return rows;
  }

  private skipToRecord(): void {
    if (this.peek() === COMMA) this.at++;
    this.peek();
    if (this.at >= this.window.length && !this.window.isWhole) throw new WindowTooSmall(this.window, this.at);
  }

  /** Passes over white space. */
  private peek(): number {
    const { bytes, length } = this.window;
    while (bytes[this.at] <= SPACE && this.at < length) this.at++;
    return bytes[this.at];
  }

  private expect(byte: number, what: string): void {
    if (this.peek() !== byte) throw this.unexpected(what);
    this.at++;
  }

  private unexpected(what: string, end = this.at): Error {
    const { window, at } = this;
    if (end >= window.length && !window.isWhole) return new WindowTooSmall(this.window, this.at);
    const [rest] = window.text(at, Math.min(window.length, at + 20)).split(/[\r\n]/);
    const found = rest === '' ? `the end of the ${at >= window.length ? 'file' : 'line'}` : shown(rest);
    return window.fault(at, '22P02', `invalid JSON: expected ${what}, but found ${found}`);
  }

  private readObject(row: number): void {
    this.expect(OPEN_OBJECT, 'an object for each row');
    for (let previous = -1, more = this.peek() !== CLOSE_OBJECT; more; ) {
      const column = this.readKey(previous);
      this.expect(COLON, 'a colon');
      this.readValue(column * CELL_ROWS + row);
      previous = column;
      more = this.peek() === COMMA;
      if (more) this.at++;
    }
    this.expect(CLOSE_OBJECT, 'a comma or a closing brace');
  }

  private readKey(previous: number): number {
    this.expect(QUOTE, 'a key in double quotes');
    const start = this.at;
    this.readString();
    const likely = this.successors[previous + 1];
    if (likely < this.keys.length && this.holds(start, this.stringEnd, this.keys[likely])) return likely;
    const name = this.window.text(start, this.stringEnd);
    this.successors[previous + 1] = this.columns.get(name) ?? this.addColumn(name);
    return this.successors[previous + 1];
  }

  private addColumn(name: string): number {
    if (this.names.length === MAX_COLUMNS) {
      throw this.window.fault(this.at, '54000', `the objects have over ${MAX_COLUMNS} different keys`);
    }
    const column = this.names.push(name) - 1;
    this.keys.push(Buffer.from(name));
    this.columns.set(name, column);
    this.successors.push(column + 1);
    this.cells.reserve(column + 1);
    return column;
  }

  private holds(start: number, end: number, word: Uint8Array): boolean {
    const { bytes } = this.window;
    if (end - start !== word.length) return false;
    for (let i = 0; i < word.length; i++) if (bytes[start + i] !== word[i]) return false;
    return true;
  }

  private readValue(cell: number): void {
    const { starts, ends, kinds } = this.cells;
    const first = this.peek();
    if (first === QUOTE) {
      starts[cell] = ++this.at;
      this.readString();
      ends[cell] = this.stringEnd;
      kinds[cell] = STRING;
      return;
    }
    starts[cell] = this.at;
    kinds[cell] = first === OPEN_OBJECT || first === OPEN_ARRAY ? this.skipNested() : this.readScalar();
    ends[cell] = this.at;
  }

  /** Moves from after a string's opening quote to after its closing one, and tells whether it has escapes. */
  private skipString(): boolean {
    const { bytes, view, length } = this.window;
    for (let hasEscapes = false; ; hasEscapes = true) {
      this.at = findAny(view, this.at, QUOTES, BACKSLASHES, LINE_FEEDS);
      if (bytes[this.at] === BACKSLASH) {
        this.at = Math.min(length, this.at + 2);
        continue;
      }
      if (bytes[this.at] !== QUOTE) throw this.unexpected('a closing quote');
      this.at++;
      return hasEscapes;
    }
  }

  /** Leaves the string without its escapes, which is never longer, where it began. */
  private readString(): void {
    const start = this.at;
    const hasEscapes = this.skipString();
    this.stringEnd = this.at - 1;
    if (!hasEscapes) return;
    let text: Uint8Array;
    try {
      text = Buffer.from(JSON.parse(this.window.text(start - 1, this.at)));
    } catch {
      throw this.window.fault(start, '22P02', 'invalid JSON: a string has a wrong escape or a control character');
    }
    this.window.bytes.set(text, start);
    this.stringEnd = start + text.length;
  }

  private readScalar(): number {
    const { bytes } = this.window;
    const start = this.at;
    let end = bytes[start] === MINUS ? start + 1 : start;
    const firstDigit = end;
    while (bytes[end] >= ZERO && bytes[end] <= NINE) end++;
    const hasDigits = end > firstDigit && (bytes[firstDigit] !== ZERO || end === firstDigit + 1);
    if (bytes[end] === POINT && bytes[end + 1] >= ZERO && bytes[end + 1] <= NINE) {
      for (end++; bytes[end] >= ZERO && bytes[end] <= NINE; ) end++;
    }
    const digitsEnd = end;
    while (bytes[end] > SPACE && bytes[end] !== COMMA && bytes[end] !== CLOSE_OBJECT) end++;
    const isNull = this.holds(start, end, NULL_WORD);
    const isValid =
      (hasDigits && end === digitsEnd) ||
      isNull ||
      this.holds(start, end, TRUE_WORD) ||
      this.holds(start, end, FALSE_WORD) ||
      SCALAR.test(this.window.text(start, end));
    if (!isValid) throw this.unexpected('a value', end);
    this.at = end;
    return isNull ? MISSING : BARE;
  }

  /** No query looks inside, so only its brackets and quotes are checked. */
  private skipNested(): number {
    const { bytes, length } = this.window;
    const closers: number[] = [];
    do {
      const byte = bytes[this.at];
      if (byte === OPEN_OBJECT) closers.push(CLOSE_OBJECT);
      else if (byte === OPEN_ARRAY) closers.push(CLOSE_ARRAY);
      const closes = byte === CLOSE_OBJECT || byte === CLOSE_ARRAY;
      if (this.at >= length || (closes && byte !== closers.pop())) throw this.unexpected('a matching bracket');
      this.at++;
      if (byte === QUOTE) this.skipString();
    } while (closers.length > 0);
    return NESTED;
  }
}
