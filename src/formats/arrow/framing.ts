/**
 * Checks the metadata of an IPC file before the library reads it. The library trusts every count and offset there,
 * so a damaged one would make it loop for minutes, or quietly stop short.
 */
import { bufferOf, viewOf } from '../../data/vector.js';

const MAGIC = 'ARROW1';
const CONTINUATION = -1;
const SCHEMA_HEADER = 1;
const DICTIONARY_HEADER = 2;
const BATCH_HEADER = 3;
const BLOCK_BYTES = 24;

/** The numbers of the members of each table in Arrow's FlatBuffers schemas. */
const FOOTER = { schema: 1, dictionaries: 2, batches: 3, annotations: 4 };
const MESSAGE = { headerType: 1, header: 2, bodyLength: 3, annotations: 4 };
const DICTIONARY = { batch: 1 };
const BATCH = { nodes: 1, buffers: 2, variadicCounts: 4 };
const SCHEMA = { fields: 1, annotations: 2 };
const FIELD = { name: 0, children: 5, annotations: 6 };
const ANNOTATION = { key: 0, value: 1 };

/** A FlatBuffers table, whose members are known by number. Reading outside its buffer throws. */
class FlatTable {
  constructor(
    private readonly view: DataView,
    private readonly at: number,
  ) {}

  static root(bytes: Uint8Array): FlatTable {
    const view = viewOf(bytes);
    return new FlatTable(view, view.getUint32(0, true));
  }

  byte(member: number): number {
    const at = this.place(member);
    return at ? this.view.getUint8(at) : 0;
  }

  long(member: number): number {
    const at = this.place(member);
    return at ? Number(this.view.getBigUint64(at, true)) : 0;
  }

  table(member: number): FlatTable {
    const at = this.place(member);
    if (!at) throw new Error('a part of its metadata is missing');
    return new FlatTable(this.view, this.follow(at));
  }

  /** The places of the elements of a vector. It throws if they do not fit, which is all that some callers ask. */
  elements(member: number, elementBytes = 4): number[] {
    const at = this.place(member);
    if (!at) return [];
    const start = this.follow(at) + 4;
    const length = this.view.getUint32(start - 4, true);
    if (start + length * elementBytes > this.view.byteLength) throw new Error('a list in its metadata is too long');
    return Array.from({ length }, (_, i) => start + i * elementBytes);
  }

  tables(member: number): FlatTable[] {
    return this.elements(member).map((at) => new FlatTable(this.view, this.follow(at)));
  }

  private place(member: number): number {
    const directory = this.at - this.view.getInt32(this.at, true);
    const entry = 4 + 2 * member;
    const offset = entry < this.view.getUint16(directory, true) ? this.view.getUint16(directory + entry, true) : 0;
    return offset && this.at + offset;
  }

  private follow(at: number): number {
    return at + this.view.getUint32(at, true);
  }
}

export function checkFraming(bytes: Uint8Array): void {
  const buffer = bufferOf(bytes);
  if (buffer.toString('latin1', 0, MAGIC.length) !== MAGIC) {
    for (let at: number | undefined = 0; at !== undefined && at < bytes.length; ) at = checkMessage(buffer, at)?.end;
    return;
  }
  if (buffer.toString('latin1', bytes.length - MAGIC.length) !== MAGIC) throw new Error('it is cut short');
  const footerEnd = bytes.length - MAGIC.length - 4;
  const footerBytes = buffer.subarray(footerEnd - buffer.readUInt32LE(footerEnd), footerEnd);
  const footer = FlatTable.root(footerBytes);
  checkSchema(footer.table(FOOTER.schema));
  footer.elements(FOOTER.annotations);
  const checkIndex = (member: number, type: number): void => {
    for (const block of footer.elements(member, BLOCK_BYTES)) {
      const message = checkMessage(buffer, Number(footerBytes.readBigUInt64LE(block)));
      if (message?.type !== type) throw new Error('its index points to no batch');
    }
  };
  checkIndex(FOOTER.dictionaries, DICTIONARY_HEADER);
  checkIndex(FOOTER.batches, BATCH_HEADER);
}

/** Undefined at the mark that ends a stream. */
function checkMessage(buffer: Buffer, at: number): { type: number; end: number } | undefined {
  const start = at + (buffer.readInt32LE(at) === CONTINUATION ? 8 : 4);
  const length = buffer.readUInt32LE(start - 4);
  if (length === 0) return undefined;
  const message = FlatTable.root(buffer.subarray(start, start + length));
  const type = message.byte(MESSAGE.headerType);
  const header = message.table(MESSAGE.header);
  const end = start + length + message.long(MESSAGE.bodyLength);
  if (end > buffer.length) throw new Error('it is cut short');
  message.elements(MESSAGE.annotations);
  if (type === SCHEMA_HEADER) {
    checkSchema(header);
  } else {
    const batch = type === DICTIONARY_HEADER ? header.table(DICTIONARY.batch) : header;
    for (const member of Object.values(BATCH)) batch.elements(member);
  }
  return { type, end };
}

function checkSchema(schema: FlatTable): void {
  const checkField = (field: FlatTable): void => {
    field.elements(FIELD.name, 1);
    checkAnnotations(field, FIELD.annotations);
    field.tables(FIELD.children).forEach(checkField);
  };
  checkAnnotations(schema, SCHEMA.annotations);
  schema.tables(SCHEMA.fields).forEach(checkField);
}

function checkAnnotations(owner: FlatTable, member: number): void {
  for (const pair of owner.tables(member)) for (const text of Object.values(ANNOTATION)) pair.elements(text, 1);
}
