/**
 * From bound expressions back to how they were written. Binding added casts that suit the types it saw; a parameter
 * or a table may have others when the plan runs. So such a cast is left out where reading puts it back, and elsewhere
 * it becomes a `widen`, which loses nothing.
 */
import { QueryError } from '../../../data/errors.js';
import { notSupported } from '../../../data/failures.js';
import type { TypeName } from '../../../data/shown-types.js';
import { formatValue } from '../../../data/text-forms.js';
import { isExactNumber, isInexactDecimal, type SqlType, TEXT, typeName, UNKNOWN } from '../../../data/types.js';
import { castContext } from '../../../functions/casts.js';
import { type Call, type Expr, fingerprint, isCall, type Literal, literal } from '../../../plan/expr.js';
import { plainName } from '../../../plan/typing/user-functions.js';
import type { Binding } from '../../sql/binding.js';
import { parameterLiteral } from '../../sql/parameters.js';
import { type Placeholders, writtenCast } from '../../sql/placeholders.js';
import { resolveNamed } from '../calls.js';
import type { Expression } from '../format.js';
import type { Names } from './names.js';

/** Entries of the function table that SQL reaches under another name. */
const NAMES_IN_SQL = new Map([
  ['negate', '-'],
  ['bit_not', '~'],
  ['wide_remainder', '%'],
  ['checked_like', 'like'],
  ['checked_ilike', 'ilike'],
]);

export class ExpressionWriter {
  constructor(
    private readonly names: Names,
    private readonly placeholders: Placeholders,
    private readonly binding: Binding,
  ) {}

  /** `isArray` is for the one place where the elements of an array parameter may stand. */
  write(expr: Expr, isArray = false): Expression {
    const meaning = this.placeholders.meaningOf(expr);
    if (meaning?.kind === 'now') return { call: 'now', args: [] };
    if (meaning?.kind === 'element' && !isArray) {
      notSupported(`in a plan, the array $${meaning.number} outside = ANY and <> ALL`);
    }
    if (meaning) return { parameter: meaning.number };
    if (expr.kind === 'column') return { column: this.names.of(expr) };
    if (expr.kind === 'literal') return writeLiteral(expr);
    // Reading knows how to compare, sort and group intervals.
    if (expr.name === 'interval_span') return this.write(expr.args[0]);
    return expr.name === 'cast' ? this.#writeCast(expr, isArray) : this.#writeCall(expr);
  }

  /** The arguments as they were written, if `resolve` makes the same of them. */
  writeArguments(args: readonly Expr[], resolve: (args: Expr[]) => { args: readonly Expr[] }): Expression[] {
    const prints = (exprs: readonly Expr[]): string => exprs.map(fingerprint).join();
    return this.#loosened(args, (loose) => prints(resolve(loose).args) === prints(args)).map((arg) => this.write(arg));
  }

  /** The expression without the conversions that binding put around it. */
  bare(expr: Expr): Expr {
    const isAdded = isCall(expr, 'interval_span') || (isCall(expr, 'cast') && !writtenCast(expr));
    return isAdded && !this.placeholders.meaningOf(expr) ? this.bare(expr.args[0]) : expr;
  }

  #loosened(args: readonly Expr[], meansTheSame: (loose: Expr[]) => boolean): readonly Expr[] {
    const loose = args.map((arg) => (isText(arg) ? literal(arg.value, UNKNOWN) : this.bare(arg)));
    try {
      return loose.some((arg, at) => arg !== args[at]) && meansTheSame(loose) ? loose : args;
    } catch (error) {
      if (error instanceof QueryError) return args;
      throw error;
    }
  }

  #writeCall(expr: Call): Expression {
    const field = /^extract_(\w+)$/.exec(expr.name)?.[1];
    const name = field ? 'extract' : (NAMES_IN_SQL.get(expr.name) ?? plainName(expr.name));
    // Reading would take the call for `= ANY`.
    if (name === 'in_array') notSupported('in a plan, a function named in_array');
    const args = this.#loosened(field ? [literal(field, TEXT), ...expr.args] : expr.args, (loose) => {
      const again = resolveNamed(name, loose, this.binding);
      return fingerprint(again) === fingerprint(expr) && isInexactDecimal(again.type) === isInexactDecimal(expr.type);
    });
    if (name === 'in' && this.#isElement(args[1])) {
      return { call: 'in_array', args: [this.write(args[0]), this.write(args[1], true)] };
    }
    return { call: name, args: args.map((arg) => this.write(arg)) };
  }

  #isElement(expr: Expr): boolean {
    const meaning = this.placeholders.meaningOf(expr);
    return meaning ? meaning.kind === 'element' : isCall(expr, 'cast') && this.#isElement(expr.args[0]);
  }

  #writeCast(expr: Call, isArray: boolean): Expression {
    const [[source], type] = [expr.args, nameOf(expr.type)];
    const value = this.write(source, isArray);
    const written = writtenCast(expr);
    if (written) return { cast: value, type: written === 'scaleless' ? 'DECIMAL' : type };
    if (source.type.kind === 'unknown' && type === 'TEXT') return value;
    // A span's text tells which intervals are equal, and so does that of the justified interval.
    if (isCall(source, 'interval_span')) return { cast: { call: 'justify_interval', args: [value] }, type };
    const widens = castContext(source.type.kind, expr.type.kind) === 'implicit';
    return widens ? { widen: value, type } : { cast: value, type };
  }
}

function isText(expr: Expr): expr is Literal {
  return expr.kind === 'literal' && expr.type.kind === 'text';
}

function nameOf(type: SqlType): TypeName {
  return typeName(type) as TypeName;
}

/** A bare JSON value if that means the same, and else the cast of its text. */
export function writeLiteral(constant: Literal): Expression {
  const { value, type } = constant;
  if (typeof value === 'boolean' || type.kind === 'unknown') return value as boolean | string | null;
  const text = value === null ? null : formatValue(value, type);
  const isBare =
    text && isExactNumber(type) && fingerprint(parameterLiteral(Number(text), 0)) === fingerprint(constant);
  return isBare ? Number(text) : { cast: text, type: nameOf(type) };
}
