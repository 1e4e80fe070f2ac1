/** The tables that a command line names. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileError } from '../formats/files.js';
import { formatOfName } from '../formats/options.js';
import type { Database } from '../index.js';
import { UsageError } from './failure.js';
import { type FileFlags, registerOptions } from './file-flags.js';
import { withProgress } from './progress.js';

export interface TableFile {
  readonly name: string;
  readonly path: string;
  /** It was found in a folder, and not asked for by name. */
  readonly isFound?: boolean;
}

export function tableFiles(args: readonly string[]): TableFile[] {
  const files = args.flatMap((argument): TableFile[] => {
    const [, name, path] = (!existsSync(argument) && /^([^=/\\]+)=(.+)$/s.exec(argument)) || [];
    if (name) return [{ name, path }];
    return isFolder(argument) ? filesIn(argument) : [{ name: tableName(argument), path: argument }];
  });
  const asked = files.filter(({ isFound }) => !isFound);
  return files.filter((file) => !file.isFound || !asked.some(({ name }) => name === file.name));
}

function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

function filesIn(folder: string): TableFile[] {
  let names: string[];
  try {
    names = readdirSync(folder).filter((name) => !name.startsWith('.') && formatOfName(name));
  } catch (error) {
    throw fileError('read', folder, error);
  }
  if (names.length === 0) throw new UsageError(`the folder ${folder} has no Parquet, CSV, JSON or Arrow file`);
  return names.map((name) => join(folder, name)).map((path) => ({ name: tableName(path), path, isFound: true }));
}

/** `sales.csv.gz`, `sales-*.csv` and `sales/*.csv` are all `sales`. */
function tableName(path: string): string {
  if (path === '-') return 'stdin';
  const stem = basename(path).replace(/(?<=.)(\.\w+)?\.\w+$/, (all, inner = '') => (/\.gz$/i.test(all) ? '' : inner));
  if (existsSync(path) || !/[*?[{]/.test(path)) return stem;
  return stem.replace(/[-_. ]*[*?[{].*/s, '') || basename(resolve(dirname(path.replace(/[*?[{].*/s, '_'))));
}

/** `tables` are all that the flags may name, whether or not they are among `files`. */
export async function registerFiles(
  db: Database,
  files: readonly TableFile[],
  flags: FileFlags,
  tables: readonly TableFile[],
): Promise<void> {
  for (const file of files) {
    const twin = files.find((other) => other !== file && other.name === file.name);
    if (!twin) continue;
    throw new UsageError(
      `${file.path} and ${twin.path} would both be the table ${file.name}; rename one with NAME=FILE, or join them with a quoted pattern`,
    );
  }
  const names = tables.map(({ name }) => name);
  const register = ({ name, path }: TableFile) => db.register(name, path, registerOptions(flags, name, names));
  await withProgress('Opening files', () => Promise.all(files.map(register)));
}
