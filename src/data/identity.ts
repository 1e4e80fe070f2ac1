const ids = new WeakMap<object, number>();
let idsMade = 0;

/** A number that stands for the object in the key of a cache, and does not keep it alive. */
export function idOf(object: object): number {
  if (!ids.has(object)) ids.set(object, idsMade++);
  return ids.get(object) as number;
}
