/** Window frames. */

import type { Node, WindowDef } from 'libpg-query';
import { DOUBLE, INTERVAL, isFloat, isInteger, isNumeric, typeName } from '../../data/types.js';
import type { Expr } from '../../plan/expr.js';
import type { Frame, FrameBound, SortKey } from '../../plan/nodes.js';
import { castTo, comparable } from '../../plan/typing/coerce.js';
import { bindExpr } from './bind.js';
import type { Block } from './block.js';
import { at, fail, unsupported } from './errors.js';
import { asRowCount } from './row-limits.js';
import { DEFAULT_FRAME, keyOf, typed } from './shapes.js';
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

/** RANGE offsets and the value that they are measured along are brought to one representation, so `order` may change. */
export function bindFrame(written: WindowDef, order: SortKey[], block: Block): { frame: Frame; order: SortKey[] } {
  if (!hasFrame(written)) return { frame: DEFAULT_FRAME, order };
  const { frameOptions = 0, startOffset, endOffset, location } = written;
  const unit = frameOptions & ROWS ? 'rows' : frameOptions & GROUPS ? 'groups' : 'range';
  if (unit === 'groups' && order.length === 0) fail('42P20', 'GROUPS mode requires an ORDER BY clause', location);

  let keys = order;
  let offsets = [startOffset, endOffset].flatMap((node) => (node ? bindOffset(node, unit, block) : []));
  if (unit === 'range' && offsets.length > 0) {
    if (order.length !== 1) {
      fail('42P20', 'RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column', location);
    }
    const [expr, ...distances] = at(location, () => measuredAlong(typed(order[0].expr), offsets));
    keys = [{ ...order[0], expr }];
    offsets = distances;
  }
  const start = boundOf(frameOptions, startOffset && offsets[0]);
  const end = boundOf(frameOptions >> 1, endOffset && offsets.at(-1));
  const exclude = EXCLUSIONS.find(([, bit]) => frameOptions & bit)?.[0] ?? 'none';
  return { frame: { unit, start, end, exclude }, order: keys };
}

function boundOf(options: number, offset: Expr | undefined): FrameBound {
  if (offset) return { kind: options & START_PRECEDING ? 'preceding' : 'following', offset };
  return { kind: options & START_CURRENT ? 'current' : 'unbounded' };
}

function bindOffset(node: Node, unit: Frame['unit'], block: Block): Expr {
  return at(locationOf(node), () => {
    const offset = bindExpr(node, block);
    block.refuseOwnColumns(offset, unit.toUpperCase());
    return unit === 'range' ? offset : asRowCount(offset, unit.toUpperCase());
  });
}

export function measuredAlong(key: Expr, offsets: readonly Expr[]): Expr[] {
  const { kind } = key.type;
  const isTime = kind === 'date' || kind === 'timestamp' || kind === 'interval';
  for (const { type } of offsets) {
    const fitsNumber = isInteger(key.type) ? isInteger(type) : isNumeric(type);
    const fits = type.kind === 'unknown' || (isTime ? type.kind === 'interval' : fitsNumber);
    if (!fits || !(isTime || isNumeric(key.type))) {
      unsupported(`RANGE over ${typeName(key.type)} with an offset of type ${typeName(type)}`);
    }
  }
  if (isFloat(key.type)) return [key, ...offsets].map((value) => castTo(value, DOUBLE, 'implicit'));
  if (!isTime) return comparable([key, ...offsets]);
  const intervals = offsets.map((offset) => castTo(offset, INTERVAL, 'implicit'));
  return [key, ...(kind === 'interval' ? intervals.map(keyOf) : intervals)];
}
