/** From a resolved call's signature to its code. Workers load this, so it knows nothing of plans or resolution. */

import { raise } from '../data/failures.js';
import { isInteger, type SqlType, typeName, type Value } from '../data/types.js';
import { castCanFail, castCode } from './casts.js';
import { type FunctionTable, SCALAR_FUNCTIONS, SET_FUNCTIONS } from './function-table.js';
import { type Overload, type Parameter, parametersFor, resultType, type Signature } from './overload.js';
import type { Definition } from './user/definition.js';
import { loadFunction } from './user/load.js';

export type { Signature } from './overload.js';

export interface Implementation {
  readonly run: (...args: Value[]) => Value;
  /** NULL in any argument gives NULL, and `run` must not be called. */
  readonly strict: boolean;
  /** `run` may return NULL. */
  readonly nullable: boolean;
  readonly canFail: boolean;
  readonly volatile: boolean;
}

/** On the planner's thread: the functions of all open databases, by the names that their calls have in a plan. */
export const USER_FUNCTIONS = new Map<string, Definition>();

const implementations = new Map<string, Implementation>();

function describe({ name, argTypes, type }: Signature): string {
  return `${name}(${argTypes.map(typeName).join(', ')}) ${typeName(type)}`;
}

export function implement(signature: Signature): Implementation {
  const planned = USER_FUNCTIONS.get(signature.name);
  if (planned) return implementUserFunction(planned, () => notWhilePlanning(planned));
  const key = describe(signature);
  let known = implementations.get(key);
  if (!known) {
    const { definition } = signature;
    if (definition) known = implementUserFunction(definition, loadFunction(definition));
    else known = signature.name === 'cast' ? implementCast(signature) : implementFunction(signature);
    implementations.set(key, known);
  }
  return known;
}

export function implementSetReturning(signature: Signature): (...args: Value[]) => Iterable<Value> {
  return entryFor(SET_FUNCTIONS, signature).build(signature) as (...args: Value[]) => Iterable<Value>;
}

function implementUserFunction({ takesNulls, volatile }: Definition, run: Implementation['run']): Implementation {
  return { run, strict: !takesNulls, nullable: true, canFail: true, volatile };
}

/** The optimizer leaves alone a constant that it fails to evaluate. */
function notWhilePlanning({ name }: Definition): never {
  raise('0A000', `function ${name} runs only in the workers, so it cannot give a value that planning needs`);
}

function implementCast({ argTypes: [from], type }: Signature): Implementation {
  const run = castCode(from, type) as Implementation['run'];
  return { run, strict: true, nullable: false, canFail: castCanFail(from, type), volatile: false };
}

function implementFunction(signature: Signature): Implementation {
  const { build, strict, nullable, canFail, volatile } = entryFor(SCALAR_FUNCTIONS, signature);
  const run = build(signature) as Implementation['run'];
  return { run, strict, nullable, canFail: typeof canFail === 'function' ? canFail(signature) : canFail, volatile };
}

/** All integers are represented alike, so one may stand uncast for a BIGINT or a DECIMAL. */
function represents(type: SqlType, parameter: Parameter): boolean {
  if (parameter === 'any' || parameter === type.kind) return true;
  return isInteger(type) && (parameter === 'bigint' || parameter === 'decimal');
}

function entryFor<Output>(table: FunctionTable<Output>, signature: Signature): Overload<Output> {
  const { name, argTypes, type } = signature;
  const args = argTypes.map((argType) => ({ type: argType }));
  const entry = table.overloads(name).find((overload) => {
    const takes = parametersFor(overload, args.length)?.every((parameter, i) => represents(argTypes[i], parameter));
    return takes && resultType(overload, args).kind === type.kind;
  });
  return entry ?? raise('42883', `function ${describe(signature)} does not exist`);
}
