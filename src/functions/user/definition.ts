/** What `registerFunction` takes, and the plain data that it becomes on its way to the workers. */
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { invalidArgument, raise } from '../../data/failures.js';
import { TYPE_NAMES, type TypeName, typeNamed } from '../../data/shown-types.js';
import type { SqlType } from '../../data/types.js';

export interface FunctionSignature {
  readonly args: readonly TypeName[];
  readonly returns: TypeName;
  /** The function is called with NULL arguments too. By default any NULL gives NULL without a call. */
  readonly takesNulls?: boolean;
  /** Equal arguments may give different results, so no call may be moved, repeated or saved. */
  readonly volatile?: boolean;
}

interface ModuleExport {
  /** A path or a `file:` URL. */
  readonly module: string | URL;
  /** Default: the default export. */
  readonly export?: string;
}

// biome-ignore lint/suspicious/noExplicitAny: the caller's own annotations, or none, must both be accepted
export type FunctionBody = ((...args: any[]) => unknown) | ModuleExport;

type Code = { readonly source: string } | { readonly path: string; readonly export: string };

export interface Definition {
  readonly name: string;
  readonly args: readonly SqlType[];
  readonly returns: SqlType;
  readonly takesNulls: boolean;
  readonly volatile: boolean;
  readonly code: Code;
}

const FLAGS = ['takesNulls', 'volatile'] as const;
const FIELDS = ['args', 'returns', ...FLAGS];

export function definitionOf(name: string, signature: FunctionSignature, body: FunctionBody): Definition {
  if (!Array.isArray(signature?.args)) {
    invalidArgument(`the signature of function ${name} must have the form { args: ['TEXT'], returns: 'INTEGER' }`);
  }
  const stray = Object.keys(signature).find((field) => !FIELDS.includes(field));
  if (stray) invalidArgument(`a signature has no field "${stray}", only ${FIELDS.join(', ')}`);
  const [takesNulls, volatile] = FLAGS.map((flag) => {
    const value = signature[flag] ?? false;
    return typeof value === 'boolean' ? value : invalidArgument(`${flag} must be true or false`);
  });
  const typeOf = (given: unknown): SqlType =>
    typeNamed(given) ?? raise('42704', `function ${name}: type "${given}" does not exist`, `A type is ${TYPE_NAMES}.`);
  const [args, returns] = [signature.args.map(typeOf), typeOf(signature.returns)];
  return { name, args, returns, takesNulls, volatile, code: codeOf(name, body) };
}

function codeOf(name: string, body: FunctionBody): Code {
  if (typeof body === 'function') {
    const source = Function.prototype.toString.call(body);
    if (/\{\s*\[native code\]\s*\}$/.test(source)) {
      const hint = 'Wrap it, as in (x) => Math.cbrt(x), or register the export of a module.';
      raise('42P13', `function ${name} is built in or bound, so it has no source to send to the workers`, hint);
    }
    if (Symbol.toStringTag in body) raise('42P13', `function ${name} cannot be async or a generator`);
    return { source };
  }
  const { module, export: exported = 'default' } = body ?? {};
  const isUrl = String(module).startsWith('file:');
  if (!(isUrl || typeof module === 'string') || typeof exported !== 'string') {
    invalidArgument(`function ${name} must be a JavaScript function, or { module, export } with a path or a file: URL`);
  }
  try {
    return { path: isUrl ? fileURLToPath(module) : resolve(module as string), export: exported };
  } catch (error) {
    invalidArgument(`function ${name}: ${module} names no file: ${(error as Error).message}`);
  }
}
