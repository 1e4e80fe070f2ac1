/** In a worker: from a definition to the function that a compiled loop calls. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { QueryError } from '../../data/errors.js';
import { raise } from '../../data/failures.js';
import { jsConverter } from '../../data/js-values.js';
import type { Value } from '../../data/types.js';
import type { Definition } from './definition.js';
import { resultConverter } from './values.js';

type UserCode = (...args: unknown[]) => unknown;

const SOURCE_ALONE =
  'Only the source of a function reaches the workers, not the variables around it. ' +
  'Pass the value as an argument, or register the export of a module.';

export function loadFunction({ name, args, returns, code }: Definition): (...values: Value[]) => Value {
  const run = 'source' in code ? compile(name, code.source) : exportOf(name, code.path, code.export);
  const converters = args.map(jsConverter);
  const converted: UserCode = (...values) =>
    run(...values.map((value, i) => (converters[i] ? converters[i](value as Value) : value)));
  const invoke = converters.some(Boolean) ? converted : run;
  const asResult = resultConverter(returns);
  return (...values) => {
    try {
      return asResult(invoke(...values));
    } catch (error) {
      const hint = error instanceof ReferenceError && 'source' in code ? SOURCE_ALONE : undefined;
      raise(error instanceof QueryError ? error.code : '38000', `function ${name} failed: ${messageOf(error)}`, hint);
    }
  };
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A method's source is an expression only inside an object. */
function compile(name: string, source: string): UserCode {
  let failure: unknown;
  for (const expression of [`(${source})`, `Object.values({ ${source} })[0]`]) {
    try {
      // Tools built on esbuild, such as tsx, wrap each inner function in a call of `__name`.
      return new Function('__name', `'use strict'; return ${expression};`)((inner: unknown) => inner);
    } catch (error) {
      failure ??= error;
    }
  }
  return raise('42P13', `function ${name} does not compile on its own: ${messageOf(failure)}`, SOURCE_ALONE);
}

function exportOf(name: string, path: string, exported: string): UserCode {
  const module = load(name, path);
  const found = exported === 'default' && typeof module === 'function' ? module : module?.[exported];
  if (typeof found === 'function') return found as UserCode;
  return raise('42883', `function ${name}: the module ${path} exports no function as "${exported}"`);
}

/** A pipeline is put together without waiting, so the module is required rather than imported. */
function load(name: string, path: string): Record<string, unknown> | undefined {
  if (!existsSync(path)) raise('58P01', `function ${name}: the module ${path} does not exist`);
  try {
    return createRequire(path)(path);
  } catch (error) {
    const isRefused = /^ERR_REQUIRE_(ESM|ASYNC_MODULE)$/.test(String((error as NodeJS.ErrnoException)?.code));
    const hint = isRefused ? 'An ES module needs Node 20.19 or 22.12, and cannot use top-level await.' : undefined;
    raise('38000', `function ${name}: the module ${path} failed to load: ${messageOf(error).split('\n')[0]}`, hint);
  }
}
