import { randomUUID } from 'node:crypto';
import { closeSync, openSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type SpillTarget, spillError } from '../exchange/spill.js';

/** A query's temporary files. Each loses its name as soon as it is open, so that not even a crash leaves one behind. */
export class SpillFiles {
  private readonly byLane = new Map<number, SpillTarget>();

  of(lane: number): SpillTarget {
    const target = this.byLane.get(lane) ?? { file: openNameless(), end: 0 };
    this.byLane.set(lane, target);
    return target;
  }

  close(): void {
    for (const { file } of this.byLane.values()) closeSync(file);
    this.byLane.clear();
  }
}

function openNameless(): number {
  const path = join(tmpdir(), `nestfold-${randomUUID()}`);
  try {
    const file = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
    return file;
  } catch (error) {
    throw spillError(error);
  }
}
