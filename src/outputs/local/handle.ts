import { closeSync, constants, fstatSync, openSync, writeSync } from 'node:fs';

/** The most that a pipe takes in one piece, and so without another process's bytes in between. */
const PIPE_BUF = 4096;
const LONGEST_NAP = 16;
/** How long a pipe whose reader has gone is left alone. Only a named one can get another. */
const BROKEN_FOR = 1000;

const nap = new Int32Array(new SharedArrayBuffer(4));

/** An open file, pipe, socket or terminal. */
export class Handle {
  readonly regular: boolean;
  /** How many bytes of whole lines the next write should hold at most. A first line that is longer goes alone. */
  room: number;

  /** A descriptor of the same thing that does not block. */
  private twin: number | undefined = undefined;
  private broken: { readonly error: unknown; readonly until: number } | undefined = undefined;

  /** `unblock` makes `fd` itself non-blocking, where it cannot be opened a second time. */
  constructor(
    readonly fd: number,
    private readonly unblock?: () => unknown,
  ) {
    this.regular = fstatSync(fd).isFile();
    this.room = this.regular ? Infinity : PIPE_BUF;
  }

  /** Writes some of the bytes and says how many: none, if the reader made no room within `patience` milliseconds. */
  write(bytes: Uint8Array, from: number, to: number, patience: number): number {
    if (this.broken !== undefined && performance.now() < this.broken.until) throw this.broken.error;
    const fd = this.regular || patience === Infinity ? this.fd : (this.twin ??= this.openTwin());
    // Node makes a pipe non-blocking once `process.stdout` is touched, so even a patient write may have to wait here.
    for (let pause = 0.25, waited = 0; ; waited += pause, pause = Math.min(2 * pause, LONGEST_NAP)) {
      try {
        return writeSync(fd, bytes, from, to - from);
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        if (code === 'EPIPE') this.broken = { error, until: performance.now() + BROKEN_FOR };
        if (code !== 'EAGAIN') throw error;
      }
      if (waited >= patience) return 0;
      Atomics.wait(nap, 0, 0, pause);
    }
  }

  /** Closes what it opened itself. `fd` is its owner's to close. */
  release(): void {
    if (this.twin !== undefined && this.twin !== this.fd) closeSync(this.twin);
    this.twin = undefined;
  }

  /** Linux opens a pipe or a terminal anew, which leaves the mode alone for the other processes that share it. */
  private openTwin(): number {
    try {
      return openSync(
        `/proc/self/fd/${String(this.fd)}`,
        constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY,
      );
    } catch {
      this.unblock?.();
      return this.fd;
    }
  }
}
