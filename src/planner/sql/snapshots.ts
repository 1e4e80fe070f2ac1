import type { Table } from '../../storage/table.js';
import type { Catalog, View } from './catalog.js';
import { relationNamesIn } from './syntax.js';

export type Snapshot =
  | View
  | { readonly kind: 'rows'; readonly name: string; readonly table: Table; readonly primaryKey?: readonly number[] }
  /** Not yet an error: the name may turn out to be that of a CTE. */
  | { readonly kind: 'unreadable'; readonly error: unknown };

/** Fixes the state of the relations, and of those that their views name, so that binding need not wait for anything. */
export async function takeSnapshots(relations: readonly string[], catalog: Catalog): Promise<Map<string, Snapshot>> {
  const snapshots = new Map<string, Snapshot>();
  const reading = new Map<string, Promise<Snapshot>>();
  const waits: Promise<unknown>[] = [];
  const names = new Set(relations);
  for (const written of names) {
    const relation = catalog.find(written);
    if (relation?.kind === 'view') {
      snapshots.set(written, relation);
      for (const name of relationNamesIn(relation.query)) names.add(name);
    } else if (relation?.kind === 'table') {
      const primaryKey = relation.definition.keys.find((key) => key.primary)?.positions;
      snapshots.set(written, { kind: 'rows', name: relation.name, table: relation.rows, primaryKey });
    } else if (relation) {
      const { name, source } = relation;
      const snapshot =
        reading.get(name) ??
        source.snapshot().then(
          (table): Snapshot => ({ kind: 'rows', name, table }),
          (error): Snapshot => ({ kind: 'unreadable', error }),
        );
      reading.set(name, snapshot);
      waits.push(snapshot.then((taken) => snapshots.set(written, taken)));
    }
  }
  await Promise.all(waits);
  return snapshots;
}

export function sameSnapshots(a: ReadonlyMap<string, Snapshot>, b: ReadonlyMap<string, Snapshot>): boolean {
  const isSame = (one: Snapshot, other: Snapshot | undefined): boolean =>
    one.kind === 'rows' && other?.kind === 'rows' ? one.table === other.table : one === other;
  return a.size === b.size && [...a].every(([name, snapshot]) => isSame(snapshot, b.get(name)));
}
