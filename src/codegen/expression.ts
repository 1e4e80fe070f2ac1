/** Compiles expressions. The language's own forms are here; other calls take a fast path or their table entry. */

import { BOOLEAN } from '../data/types.js';
import { isComparison } from '../plan/bounds.js';
import { type Call, conjuncts, type Expr, fingerprint, isCall } from '../plan/expr.js';
import { inlineArithmetic } from './arithmetic.js';
import { compareOperands, notDistinct } from './comparison.js';
import { perDictionaryEntry } from './dictionary-memo.js';
import { commonForm, type Form } from './form.js';
import { callFunction } from './function-call.js';
import { inlineText } from './inline-text.js';
import { inlineTime } from './inline-time.js';
import type { Choice } from './literal-choice.js';
import { choosingEntries, literalsAsEntries } from './literal-choice.js';
import { isAmong } from './membership.js';
import { allOf, anyOf, asPresent, literalOperand, negated, type Operand, type Row, slotAt } from './operand.js';
import { Variables } from './places.js';
import type { Program } from './program.js';
import { type Compiler, compareProducts } from './rough-comparison.js';
import { tabulated } from './tabulate.js';

/** Longer lists are searched in a set or a bitmap. */
const SHORT_LIST = 8;

export function compile(program: Program, expr: Expr, row: Row): Operand {
  if (expr.kind === 'column') return slotAt(row, expr).read();
  if (expr.kind === 'literal') return literalOperand(program, expr.value, expr.type);
  return (
    tabulated(program, expr, row) ??
    perDictionaryEntry(program, expr, row, compileCall) ??
    compileCall(program, expr, row)
  );
}

/** Code that is true when the predicate is TRUE, and false when it is FALSE or NULL. */
export function compileTest(program: Program, predicate: Expr, row: Row): string {
  const { code, isNull } = compile(program, predicate, row);
  return allOf([negated(isNull), code]);
}

/** Emits `body` for the rows of which the predicate is TRUE. Each conjunct sees only rows that passed those before. */
export function whenTrue(program: Program, predicate: Expr, row: Row, body: () => void): void {
  const terms = conjuncts(predicate);
  if (terms.length === 0) return body();
  program.labelled((rejected) => {
    for (const term of terms) program.line(`if (!(${compileTest(program, term, row)})) break ${rejected};`);
    body();
  });
}

export function truthValue(code: string, isNull = 'false'): Operand {
  return { code, isNull, form: { kind: 'boolean', type: BOOLEAN, nullable: isNull !== 'false' } };
}

function compileCall(program: Program, expr: Call, row: Row): Operand {
  if (isCall(expr, 'and') || isCall(expr, 'or')) return compileConnective(program, expr, row);
  switch (expr.name) {
    case 'case':
      return compileCase(program, expr, row);
    case 'coalesce':
      return compileCoalesce(program, expr, row);
    case 'in':
      return compileIn(program, expr, row);
  }
  const compiler: Compiler = {
    leaf: (arg) => compile(program, arg, row),
    apply: (own, args) => applyCall(program, own, args),
  };
  const compared = compareProducts(program, compiler, expr);
  return compared ? truthValue(compared.code, compared.isNull) : compiler.apply(expr, expr.args.map(compiler.leaf));
}

function applyCall(program: Program, expr: Call, args: readonly Operand[]): Operand {
  const [first, second] = args;
  if (expr.name === 'not') return truthValue(negated(first.code), first.isNull);
  if (expr.name === 'is_null') return truthValue(first.isNull);
  if (expr.name === 'not_distinct') return truthValue(program.let(notDistinct(program, first, second)));
  if (isComparison(expr.name)) {
    const code = compareOperands(program, expr.name, first, second, expr.args);
    return truthValue(program.let(code), anyOf([first.isNull, second.isNull]));
  }
  return (
    inlineArithmetic(program, expr, args) ??
    inlineTime(program, expr, args) ??
    inlineText(program, expr, args) ??
    callFunction(program, expr, args)
  );
}

function compileConnective(program: Program, expr: Call, row: Row): Operand {
  const deciding = expr.name === 'or';
  const result = program.variable(`${!deciding}`);
  const unknown = program.variable('false');
  let nullable = false;
  program.labelled((decided) => {
    for (const arg of expr.args) {
      const { code, isNull } = compile(program, arg, row);
      const decides = allOf([negated(isNull), deciding ? code : negated(code)]);
      program.line(`if (${decides}) { ${result} = ${deciding}; ${unknown} = false; break ${decided}; }`);
      if (isNull === 'false') continue;
      nullable = true;
      program.line(`if (${isNull}) ${unknown} = true;`);
    }
  });
  return truthValue(result, nullable ? unknown : 'false');
}

/** Emits alternatives of which the first to `choose` gives the value. Their common form is known only at the end. */
function firstChosen(
  program: Program,
  expr: Call,
  alternatives: (choose: (operand: Operand, source: Expr) => void) => void,
): Operand {
  const variables = new Variables(program);
  const choices: Choice[] = [];
  let operands: readonly Operand[];
  let form: Form;
  program.lateLine(() => variables.declaration(form));
  program.labelled((chosen) =>
    alternatives((operand, source) => {
      const at = choices.push({ operand, source }) - 1;
      program.lateLine(() => variables.assignment(operands[at], form));
      program.line(`break ${chosen};`);
    }),
  );
  operands = literalsAsEntries(program, choices);
  form = commonForm(
    operands.map((operand) => operand.form),
    expr.type,
  );
  return variables.operand(form);
}

function compileCase(program: Program, expr: Call, row: Row): Operand {
  const entries = choosingEntries(expr);
  if (entries) {
    const { code, isNull, form } = compileCase(program, entries.choice, row);
    return { code, isNull, form: { kind: 'entry', type: expr.type, nullable: form.nullable, heap: entries.heap } };
  }
  const { args } = expr;
  return firstChosen(program, expr, (choose) => {
    for (let at = 0; at + 1 < args.length; at += 2) {
      whenTrue(program, args[at], row, () => choose(compile(program, args[at + 1], row), args[at + 1]));
    }
    choose(compile(program, args[args.length - 1], row), args[args.length - 1]);
  });
}

function compileCoalesce(program: Program, expr: Call, row: Row): Operand {
  return firstChosen(program, expr, (choose) => {
    for (const [position, arg] of expr.args.entries()) {
      const operand = compile(program, arg, row);
      if (operand.isNull === 'false' || position === expr.args.length - 1) return choose(operand, arg);
      program.when(negated(operand.isNull), () => choose(asPresent(operand), arg));
    }
  });
}

function compileIn(program: Program, expr: Call, row: Row): Operand {
  const [subject, ...list] = expr.args;
  const operand = compile(program, subject, row);
  const values = list.flatMap((item) => (item.kind === 'literal' ? [item.value] : []));
  const isConstant = values.length === list.length;
  if (isConstant && list.length > SHORT_LIST) {
    const found = isAmong(program, operand, values);
    return truthValue(found, values.includes(null) ? negated(found) : operand.isNull);
  }
  const items = list.map((item) => compile(program, item, row));
  const matches = items.map((item, position) =>
    allOf([negated(item.isNull), compareOperands(program, '=', operand, item, [subject, list[position]])]),
  );
  const found = program.let(anyOf(matches));
  return truthValue(found, anyOf([operand.isNull, allOf([negated(found), anyOf(items.map((item) => item.isNull))])]));
}

/** Compiles an expression once for all who ask for it in the same scope. */
export function compileOnce(program: Program, expr: Expr, row: Row): Operand {
  const known = program.inScope(row, () => new Map<string, object>());
  const key = known.get(fingerprint(expr)) ?? {};
  known.set(fingerprint(expr), key);
  return program.inScope(key, () => compile(program, expr, row));
}
