/** What `register` can be given, as tables. */

import { createReadStream, type Stats, statSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import type { Table as ArrowTable } from 'apache-arrow';
import { QueryError } from '../data/errors.js';
import { clusteredBy } from '../storage/clustering.js';
import { ColumnCache } from '../storage/column-cache.js';
import { columnSource } from '../storage/column-source.js';
import { LazyTable } from '../storage/lazy-table.js';
import { Loaders } from '../storage/loading/loaders.js';
import type { TableReader } from '../storage/loading/parts.js';
import type { Field, StoredColumn, Table, TableSource } from '../storage/table.js';
import { findColumn } from './column-names.js';
import { currentVersion, type FileVersion, fileError, type HeldBytes, hold } from './files.js';
import type { FileLoaders } from './loader.js';
import { FILE_TASKS } from './loader.js';
import { readObjects } from './objects.js';
import { openFiles } from './open-files.js';
import { checkOptions, type RegisterOptions } from './options.js';

export type { RegisterOptions } from './options.js';

export class Sources {
  private readonly loaders: FileLoaders;
  private readonly cache = new ColumnCache();

  constructor({ threads }: { threads: number }) {
    this.loaders = new Loaders(threads, FILE_TASKS);
  }

  /** The size of the loaded columns, all of which can be read again. */
  get cachedBytes(): number {
    return this.cache.bytes;
  }

  /** Drops the least recently used columns that are not in `keep`. Returns the bytes given up. */
  evict(bytesWanted: number, keep: ReadonlySet<StoredColumn>): number {
    return this.cache.evict(bytesWanted, keep);
  }

  async open(source: string | ArrowTable | readonly object[], options: RegisterOptions = {}): Promise<TableSource> {
    checkOptions(options);
    if (typeof source === 'string' && !isPipe(source)) {
      const open = async (files: readonly FileVersion[]): Promise<LazyTable> =>
        this.tableOf(await openFiles(files, options, this.loaders), options);
      const files = new FileSource(source, open);
      await files.snapshot();
      return files;
    }
    const table = await this.tableOf(await this.readOnce(source, options), options);
    return { snapshot: async () => table, release: () => table.retire() };
  }

  async close(): Promise<void> {
    this.cache.evict(Infinity, new Set());
    await this.loaders.close();
  }

  private async readOnce(
    source: string | ArrowTable | readonly object[],
    options: RegisterOptions,
  ): Promise<TableReader> {
    if (typeof source === 'string') return openFiles([await drain(source)], options, this.loaders);
    if (Array.isArray(source)) return readObjects(source);
    if (!isArrowTable(source)) {
      throw new QueryError(
        '22023',
        'a table must be given as a path, a pattern, an Arrow table or an array of objects',
      );
    }
    const { arrowReader, importTable } = await import('./arrow/import.js');
    return arrowReader('the table', importTable(source));
  }

  private async tableOf(reader: TableReader, { partitionBy }: RegisterOptions): Promise<LazyTable> {
    const source = columnSource(reader, this.loaders);
    if (partitionBy === undefined) return new LazyTable(source, this.cache);
    const key = partitionColumn(reader.fields, partitionBy);
    return new LazyTable(await clusteredBy(source, key, this.loaders), this.cache);
  }
}

/** A path or a pattern, looked at afresh before each query. */
class FileSource implements TableSource {
  /** Fixed now, so that a later change of directory does not change the table. */
  private readonly folder = process.cwd();
  private current: { readonly stamp: string; readonly table: Promise<LazyTable> } | undefined;

  constructor(
    private readonly pattern: string,
    private readonly open: (files: readonly FileVersion[]) => Promise<LazyTable>,
  ) {}

  async snapshot(): Promise<Table> {
    const names = await this.matches();
    const files = await Promise.all(names.map((name) => currentVersion(name, resolve(this.folder, name))));
    const stamp = files.map((file) => `${file.path}:${file.stamp}`).join('\0');
    if (this.current?.stamp === stamp) return this.current.table;
    this.release();
    const current = { stamp, table: this.open(files) };
    this.current = current;
    try {
      return await current.table;
    } catch (error) {
      if (this.current === current) this.current = undefined;
      throw error;
    }
  }

  release(): void {
    this.current?.table.then(
      (table) => table.retire(),
      () => {},
    );
    this.current = undefined;
  }

  private async matches(): Promise<string[]> {
    const { pattern, folder } = this;
    if (!/[*?[{]/.test(pattern) || statOf(resolve(folder, pattern))) return [pattern];
    const { glob } = await import('tinyglobby');
    const portable = process.platform === 'win32' ? pattern.replaceAll('\\', '/') : pattern;
    const paths = await glob(portable, { cwd: folder, absolute: true, expandDirectories: false });
    if (paths.length === 0) throw new QueryError('58P01', `no file matches ${pattern}`);
    return paths.sort().map((path) => (path.startsWith(folder) ? relative(folder, path) : path));
  }
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function isPipe(path: string): boolean {
  return path === '-' || path === '/dev/stdin' || statOf(path)?.isFIFO() === true;
}

/** A pipe can be read only once, so all of it is kept. */
async function drain(path: string): Promise<HeldBytes> {
  const isStandardInput = path === '-' || path === '/dev/stdin';
  const name = isStandardInput ? 'standard input' : path;
  try {
    return hold(name, await (isStandardInput ? process.stdin : createReadStream(path)).toArray());
  } catch (error) {
    throw fileError('read', name, error);
  }
}

function isArrowTable(source: unknown): source is ArrowTable {
  const table = source as Partial<ArrowTable> | null | undefined;
  return Array.isArray(table?.batches) && Array.isArray(table.schema?.fields);
}

function partitionColumn(fields: readonly Field[], name: string): number {
  const position = findColumn(
    fields.map((field) => field.name),
    name,
    'partitionBy',
  );
  if (fields[position].type.kind === 'unknown') {
    throw new QueryError('0A000', `column "${name}" of partitionBy has a type that is not supported`);
  }
  return position;
}

/** What can be registered as a table. */
export type Registered = string | ArrowTable | readonly object[];
