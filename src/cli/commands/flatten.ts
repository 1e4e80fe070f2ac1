import type { DialectName } from '../../planner/flatten/dialect-names.js';
import type { SqlFlags } from '../flags.js';
import { writeLines } from '../output.js';
import { serve } from '../request.js';

export interface FlattenFlags extends SqlFlags {
  readonly dialect: DialectName;
}

export function flatten(args: readonly string[], flags: FlattenFlags): Promise<void> {
  return serve(args, flags, async ({ sql, params, open }) => {
    const db = await open();
    await writeLines([`${await db.flatten(sql, { dialect: flags.dialect, params })};`], flags.output);
  });
}
