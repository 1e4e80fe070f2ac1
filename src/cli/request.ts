/** What the commands that take SQL have in common: the text, the tables, Ctrl-C and errors. */
import { existsSync, readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { cancellation } from '../data/cancellation.js';
import { fileError } from '../formats/files.js';
import { Database, QueryError } from '../index.js';
import type { PlanOptions } from '../plan/techniques.js';
import { reportFailure, UsageError } from './failure.js';
import { databaseOptionsOf, planOptionsOf, type SqlFlags } from './flags.js';
import { abortOnInterrupt } from './interrupt.js';
import { mentions } from './mentions.js';
import { registerFiles, type TableFile, tableFiles } from './table-files.js';

export interface Request {
  readonly sql: string;
  readonly params: readonly string[];
  readonly options: PlanOptions & { readonly signal: AbortSignal };
  readonly files: readonly TableFile[];
  /** A database with the tables. It is closed when the command ends. */
  open(workers?: number): Promise<Database>;
}

export async function serve(args: readonly string[], flags: SqlFlags, answer: (request: Request) => Promise<void>) {
  const signal = abortOnInterrupt();
  const files = tableFiles(flags.file === undefined ? args.slice(1) : args);
  const sql = flags.file === undefined ? sqlArgument(args[0]) : await readSql(flags.file, files);
  // Opening a file takes time and may fail, which is not worth it for the rest of a folder.
  const used = files.filter(({ name, isFound }) => !isFound || mentions(sql, name));
  const opened: Database[] = [];
  const open = async (workers = flags.workers): Promise<Database> => {
    const db = await Database.open({ ...databaseOptionsOf(flags), workers });
    opened.push(db);
    await registerFiles(db, used, flags, files);
    return db;
  };
  try {
    await answer({ sql, params: flags.param ?? [], options: { ...planOptionsOf(flags), signal }, files, open });
  } catch (error) {
    await reportFailure(signal.aborted ? cancellation() : listingTables(error, files), sql);
  } finally {
    await Promise.all(opened.map((db) => db.close()));
  }
}

function sqlArgument(sql: string | undefined): string {
  if (!sql?.trim()) throw new UsageError('there is no SQL: give it as the first argument, or name a file with --file');
  if (existsSync(sql)) throw new UsageError(`${sql} is a path, but the SQL comes first; --file reads it from a file`);
  return sql;
}

async function readSql(path: string, files: readonly TableFile[]): Promise<string> {
  if (path === '-' && files.some((file) => file.path === '-')) {
    throw new UsageError('standard input cannot be both the SQL and a table');
  }
  try {
    const bytes = path === '-' ? await buffer(process.stdin) : readFileSync(path);
    return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** The engine cannot suggest a table that it was not given. */
function listingTables(error: unknown, files: readonly TableFile[]): unknown {
  if (!(error instanceof QueryError) || error.code !== '42P01' || error.hint) return error;
  if (!error.message.includes('does not exist')) return error;
  const names = files.map(({ name }) => (/^[a-z_]\w*$/i.test(name) ? name : `"${name}"`));
  const hint = names.length > 0 ? `The tables are ${names.join(', ')}.` : 'Name its file after the SQL.';
  return new QueryError(error.code, error.message, { position: error.position, hint });
}
