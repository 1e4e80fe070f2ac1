import { rowNumbers } from '../../data/vector.js';
import { outOfLine } from '../kernels/out-of-line.js';

/** Which of the slots that hold the best rows so far has the worst of them: the one that a new row must beat. */
export class TopRows {
  /** A slot that is still free, or else that of the worst row. */
  slot = 0;
  isFull = false;
  /** A binary heap of slots with the worst at its root. */
  private readonly heap: Int32Array;

  constructor(count: number) {
    this.heap = rowNumbers(count);
  }

  /** Says that `slot` has got a new row. `order` is positive when the row of its first slot comes later. */
  readonly taken = outOfLine((order: (a: number, b: number) => number): void => {
    const { heap } = this;
    if (!this.isFull && ++this.slot < heap.length) return;
    for (let at = this.isFull ? 0 : heap.length >> 1; at >= 0; at--) this.sink(at, order);
    this.isFull = true;
    this.slot = heap[0];
  });

  private sink(from: number, order: (a: number, b: number) => number): void {
    const { heap } = this;
    const slot = heap[from];
    let at = from;
    for (let child = 2 * at + 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && order(heap[child + 1], heap[child]) > 0) child++;
      if (order(heap[child], slot) <= 0) break;
      heap[at] = heap[child];
      at = child;
    }
    heap[at] = slot;
  }
}
