/** Task and reply messages: msgpack for the structure, beside the shared buffers that its arrays lie in. */
import { Packr } from 'msgpackr/pack';
import { noteSharedGarbage } from '../data/shared-garbage.js';

export interface Envelope {
  readonly body: Uint8Array;
  readonly buffers: readonly ArrayBufferLike[];
}

const VIEWS = [Uint8Array, Int16Array, Uint16Array, Int32Array, Uint32Array, Float64Array, BigInt64Array] as const;
type View = InstanceType<(typeof VIEWS)[number]>;
type ViewType = new (buffer: ArrayBufferLike, byteOffset: number, length: number) => View;

/** A message leaves small shared buffers behind, such as those of a result. Counting them keeps collections regular. */
const GARBAGE_A_MESSAGE = 64 * 1024;

const packr = new Packr({ useRecords: true, useBigIntExtension: true });

/** Arrays travel by reference, so they should lie in SharedArrayBuffers; others are copied, never transferred. */
export function seal(message: unknown): Envelope {
  const buffers = new Map<ArrayBufferLike, number>();
  const views = new Map<View, number>();
  const places: number[] = [];
  const refer = (view: View): number => {
    if (!views.has(view)) {
      if (!buffers.has(view.buffer)) buffers.set(view.buffer, buffers.size);
      const type = VIEWS.findIndex((known) => view instanceof known);
      places.push(type, buffers.get(view.buffer) as number, view.byteOffset, view.length);
      views.set(view, views.size);
    }
    return views.get(view) as number;
  };
  const detach = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (ArrayBuffer.isView(value)) return { $view: refer(value as View) };
    if (Array.isArray(value)) return value.map(detach);
    const copy: Record<string, unknown> = {};
    for (const [key, field] of Object.entries(value)) if (field !== undefined) copy[key] = detach(field);
    return copy;
  };
  const structure = detach(message);
  // The copy keeps the packer's whole buffer from being cloned along.
  return { body: new Uint8Array(packr.pack([structure, places])), buffers: [...buffers.keys()] };
}

export function unseal<Message>({ body, buffers }: Envelope): Message {
  const [structure, places] = packr.unpack(body) as [unknown, number[]];
  noteSharedGarbage(GARBAGE_A_MESSAGE);
  const views: View[] = [];
  for (let at = 0; at < places.length; at += 4) {
    views.push(new (VIEWS[places[at]] as ViewType)(buffers[places[at + 1]], places[at + 2], places[at + 3]));
  }
  const attach = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map(attach);
    const fields = value as Record<string, unknown>;
    if (fields.$view !== undefined) return views[fields.$view as number];
    for (const key in fields) fields[key] = attach(fields[key]);
    return fields;
  };
  return attach(structure) as Message;
}
