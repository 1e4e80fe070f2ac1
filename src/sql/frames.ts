/** Window frames. */
import type { Node, WindowDef } from 'libpg-query';
import { castTo, comparable } from '../expressions/coerce.js';
import { INTERVAL, isInteger, isNumeric, type SqlType, typeName } from '../expressions/types.js';
import { type Expr, literal } from '../plan/expr.js';
import type { Frame, FrameBound, SortKey } from '../plan/nodes.js';
import type { Block } from './block.js';
import { at, fail, unsupported } from './errors.js';
import { bindExpr } from './expressions.js';
import { asRowCount } from './row-limits.js';
import { DEFAULT_FRAME } from './shapes.js';
import { locationOf } from './syntax.js';

/** The bits of `frameOptions`. That of an end is the next after that of the like start. */
const WRITTEN = 0x1;
const ROWS = 0x4;
const GROUPS = 0x8;
const START_CURRENT = 0x200;
const START_PRECEDING = 0x800;
const EXCLUSIONS = [
  ['current', 0x8000],
  ['group', 0x10000],
  ['ties', 0x20000],
] as const;

export function hasFrame({ frameOptions = 0 }: WindowDef): boolean {
  return (frameOptions & WRITTEN) !== 0;
}

export function bindFrame(written: WindowDef, order: readonly SortKey[], block: Block): Frame {
  if (!hasFrame(written)) return DEFAULT_FRAME;
  const { frameOptions = 0, startOffset, endOffset, location } = written;
  const unit = frameOptions & ROWS ? 'rows' : frameOptions & GROUPS ? 'groups' : 'range';
  if (unit === 'groups' && order.length === 0) fail('42P20', 'GROUPS mode requires an ORDER BY clause', location);
  if (unit === 'range' && (startOffset || endOffset) && order.length !== 1) {
    fail('42P20', 'RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column', location);
  }
  const bindOffset = (node: Node): Expr =>
    at(locationOf(node), () => {
      const offset = bindExpr(node, block);
      block.refuseOwnColumns(offset, unit.toUpperCase());
      return unit === 'range' ? asDistance(offset, order[0].expr.type) : asRowCount(offset, unit.toUpperCase());
    });
  return {
    unit,
    start: boundOf(frameOptions, startOffset && bindOffset(startOffset)),
    end: boundOf(frameOptions >> 1, endOffset && bindOffset(endOffset)),
    exclude: EXCLUSIONS.find(([, bit]) => frameOptions & bit)?.[0] ?? 'none',
  };
}

function boundOf(options: number, offset: Expr | undefined): FrameBound {
  if (offset) return { kind: options & START_PRECEDING ? 'preceding' : 'following', offset };
  return { kind: options & START_CURRENT ? 'current' : 'unbounded' };
}

/** The offset of a RANGE frame whose rows are ordered by a value of type `key`. */
function asDistance(offset: Expr, key: SqlType): Expr {
  const { type } = offset;
  const isUntyped = type.kind === 'unknown';
  if (key.kind === 'date' || key.kind === 'timestamp' || key.kind === 'interval') {
    if (isUntyped || type.kind === 'interval') return castTo(offset, INTERVAL, 'implicit');
  } else if (isNumeric(key)) {
    if (isUntyped) return comparable([literal(null, key), offset])[1];
    if (isInteger(key) ? isInteger(type) : isNumeric(type)) return offset;
  }
  return unsupported(`RANGE over ${typeName(key)} with an offset of type ${typeName(type)}`);
}
