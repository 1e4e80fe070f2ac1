/** The tables of a query on Spark: Parquet files that the cluster reads, and small ones that travel in its text. */
import { resolve } from 'node:path';
import { QueryError } from '../data/errors.js';
import { valueReader } from '../data/values.js';
import { formatOfName, type RegisterOptions } from '../formats/options.js';
import type { Plan, Scan, Values } from '../plan/nodes.js';
import { nodesOf, transformUp } from '../plan/traverse.js';
import type { Field, Table } from '../storage/table.js';

const MOST_SENT_ROWS = 10_000;

/** Where the cluster finds the files, if they are for it to read. A name without a known extension is a folder. */
export function clusterPath(source: unknown, { format }: RegisterOptions): string | undefined {
  if (typeof source !== 'string' || source === '-' || source === '/dev/stdin') return undefined;
  if ((format ?? formatOfName(source) ?? 'parquet') !== 'parquet') return undefined;
  return /^[a-z][a-z\d+.-]+:\//i.test(source) ? source : resolve(source);
}

/** Only its columns are known here. */
export class ClusterTable implements Table {
  /** Not counted, and taken to be many. */
  readonly rowCount = 2 ** 30;

  constructor(
    readonly view: string,
    readonly fields: readonly Field[],
  ) {}

  load(): Promise<never> {
    return Promise.reject(new QueryError('0A000', 'a table on Spark cannot be loaded here'));
  }

  loaded(): undefined {
    return undefined;
  }

  recode(): void {}

  estimateBytes(): number {
    return 0;
  }

  slices(): Table[] {
    return [this];
  }
}

async function asValues({ name, table, columns, positions }: Scan, signal: AbortSignal): Promise<Values> {
  if (table.rowCount > MOST_SENT_ROWS) {
    throw new QueryError('54000', `table "${name}" has more than the ${MOST_SENT_ROWS} rows that are sent to Spark`, {
      hint: 'Save it as Parquet where the cluster can read it.',
    });
  }
  const vectors = await table.load(positions, signal);
  const readers = vectors.map((vector, at) => valueReader(vector, columns[at].type));
  return {
    kind: 'values',
    columns,
    rows: Array.from({ length: table.rowCount }, (_, row) => readers.map((read) => read(row))),
  };
}

/** Replaces each table that the cluster cannot read by its rows. */
export async function withLocalRows(plan: Plan, signal: AbortSignal): Promise<Plan> {
  const rows = new Map<Plan, Values>();
  for (const node of nodesOf(plan)) {
    if (node.kind === 'scan' && !(node.table instanceof ClusterTable)) rows.set(node, await asValues(node, signal));
  }
  return transformUp(plan, (node) => rows.get(node) ?? node);
}
