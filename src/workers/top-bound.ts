/** The k-th smallest number seen so far: a row whose first sort key is larger cannot be among the top k. */
export class TopBound {
  bound = Infinity;
  /** A binary heap with the largest at its root. */
  private readonly heap: Float64Array;

  constructor(k: number) {
    this.heap = new Float64Array(Math.max(1, k)).fill(Infinity);
  }

  offer(value: number): void {
    const { heap } = this;
    if (!(value < heap[0])) return;
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && heap[child + 1] > heap[child]) child++;
      if (heap[child] <= value) break;
      heap[at] = heap[child];
      at = child;
    }
    heap[at] = value;
    this.bound = heap[0];
  }
}
