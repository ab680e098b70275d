export interface Timer {
  readonly due: number;
  readonly run: () => void;
  /** Of two that are due together, the one with the lower number runs first. */
  readonly serial: number;
  /** Its place in the heap. */
  index: number;
}

const isBefore = (a: Timer, b: Timer): boolean => a.due < b.due || (a.due === b.due && a.serial < b.serial);

/** Timers by their due time, in a binary heap, so that adding or cancelling one stays cheap among thousands. */
export class TimerQueue {
  private readonly heap: Timer[] = [];
  private serial = 0;

  get size(): number {
    return this.heap.length;
  }

  get first(): Timer | undefined {
    return this.heap[0];
  }

  add(due: number, run: () => void): Timer {
    const timer = { due, run, serial: this.serial++, index: this.heap.length };
    this.heap.push(timer);
    this.settle(timer);
    return timer;
  }

  /** Does nothing if the timer is gone already. */
  remove(timer: Timer): void {
    const last = this.heap[timer.index] === timer ? this.heap.pop() : undefined;
    if (last === undefined || last === timer) return;
    this.heap[(last.index = timer.index)] = last;
    this.settle(last);
  }

  /** Moves a timer up or down to where it belongs. */
  private settle(timer: Timer): void {
    const { heap } = this;
    for (;;) {
      const parent = timer.index > 0 ? heap[(timer.index - 1) >> 1] : undefined;
      const [left, right] = [heap[2 * timer.index + 1], heap[2 * timer.index + 2]];
      const child = left && right && isBefore(right, left) ? right : left;
      const other = parent && isBefore(timer, parent) ? parent : child && isBefore(child, timer) ? child : undefined;
      if (other === undefined) return;
      [timer.index, other.index] = [other.index, timer.index];
      heap[timer.index] = timer;
      heap[other.index] = other;
    }
  }
}
