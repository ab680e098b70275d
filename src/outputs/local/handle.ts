import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { statOf } from '../../util/stat.js';

/** The most that a pipe takes in one piece, and so without another process's bytes in between. */
const PIPE_BUF = process.platform === 'darwin' || process.platform.endsWith('bsd') ? 512 : 4096;
const MAX_SLEEP = 16;
/** How long writes fail at once after `EPIPE`. They are then tried again, since a named pipe can get a new reader. */
const BROKEN_FOR = 1000;

const sleepCell = new Int32Array(new SharedArrayBuffer(4));

/** Blocks the thread. */
export function sleep(milliseconds: number): void {
  Atomics.wait(sleepCell, 0, 0, milliseconds);
}

/** What lines are written to. */
export type Destination = Pick<Handle, 'room' | 'write'>;

/** An open file, pipe, socket or terminal. */
export class Handle {
  readonly regular: boolean;
  /** How many bytes of whole lines the next write should hold at most. A first line that is longer goes alone. */
  room: number;

  /** A second, non-blocking descriptor of the same pipe or terminal. */
  private nonBlockingFd: number | undefined = undefined;
  private broken: { readonly error: unknown; readonly until: number } | undefined = undefined;

  /** `unblock` makes `fd` itself non-blocking, where it cannot be opened a second time. */
  constructor(
    readonly fd: number,
    private readonly unblock?: () => unknown,
  ) {
    this.regular = statOf(fd).isFile();
    this.room = this.regular ? Infinity : PIPE_BUF;
  }

  /** Writes some of the bytes and says how many: none, if the reader made no room within `maxWait` milliseconds. */
  write(bytes: Uint8Array, from: number, to: number, maxWait: number): number {
    if (this.broken !== undefined && performance.now() < this.broken.until) throw this.broken.error;
    const fd = this.regular || maxWait === Infinity ? this.fd : (this.nonBlockingFd ??= this.openNonBlocking());
    // Node makes a pipe non-blocking once `process.stdout` is touched, so even a blocking write may need this loop.
    for (let pause = 0.25, waited = 0; ; waited += pause, pause = Math.min(2 * pause, MAX_SLEEP)) {
      try {
        return writeSync(fd, bytes, from, to - from);
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        if (code === 'EPIPE') this.broken = { error, until: performance.now() + BROKEN_FOR };
        if (code !== 'EAGAIN') throw error;
      }
      if (waited >= maxWait) return 0;
      sleep(pause);
    }
  }

  /** Closes what it opened itself. `fd` is its owner's to close. */
  release(): void {
    if (this.nonBlockingFd !== undefined && this.nonBlockingFd !== this.fd) closeSync(this.nonBlockingFd);
    this.nonBlockingFd = undefined;
  }

  /** Linux opens a pipe or a terminal anew, which leaves the mode alone for the other processes that share it. */
  private openNonBlocking(): number {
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
