import { fstatSync, writeSync } from 'node:fs';
import type { Entry } from '../core/contracts/entry.js';
import { ByteBuffer } from '../core/delivery/bytes.js';
import { Outlet, type Failure, type Gatherer, type Receipt } from '../core/delivery/outlet.js';
import { atExit, isExiting } from '../core/exit.js';
import { Level } from '../core/levels.js';
import { outsideScopes } from '../core/scope.js';

const BATCH_BYTES = 64 * 1024;
/** The most that a pipe takes in one piece, and so without another process's bytes in between. */
const PIPE_BUF = 4096;
const LONGEST_NAP = 16;

const nap = new Int32Array(new SharedArrayBuffer(4));

/** Sinks with lines gathered. One callback at the end of the turn, and one at exit, serve them all. */
const waiting = new Set<DescriptorOutlet>();

function endTurn(): void {
  const outlets = [...waiting];
  waiting.clear();
  for (const outlet of outlets) outlet.endTurn();
}

/**
 * A sink on a file descriptor. It gathers lines, and writes them at the end of the event-loop turn, at 64 KiB, at
 * once for a turn's first error, and at exit. Writes block, so a slow reader slows the program and nothing is lost.
 */
export abstract class DescriptorOutlet extends Outlet implements Gatherer {
  override readonly local = true;
  override readonly gatherer: Gatherer = this;

  private readonly buffer = new ByteBuffer(2 * BATCH_BYTES);
  /** Where each gathered line ends, and who hears of it. Both are reused, and good up to `count`. */
  private readonly ends: number[] = [];
  private receipts: Receipt[] = [];
  private count = 0;
  private inTurn = false;
  private errorWritten = false;
  /** Whether a failed write left half a line, which must be ended before the next. */
  private torn = false;
  private regularFile: boolean | undefined = undefined;

  constructor(private readonly sync: boolean) {
    super();
    atExit('write', endTurn);
  }

  /** The descriptor to write to now. It may throw. */
  protected abstract descriptor(): number;

  lend(): ByteBuffer {
    return this.buffer;
  }

  commit({ level }: Entry, receipt: Receipt): void {
    const end = this.buffer.length;
    this.ends[this.count] = end;
    this.receipts[this.count++] = receipt;
    if (this.sync) return this.flushSync();
    if (!this.inTurn) this.beginTurn();
    if (level >= Level.error && !this.errorWritten) this.errorWritten = true;
    else if (end < BATCH_BYTES && this.inTurn) return;
    this.flushSync();
  }

  send(line: Uint8Array, entry: Entry, receipt: Receipt): void {
    this.buffer.append(line);
    this.commit(entry, receipt);
  }

  override flush(): void {
    this.flushSync();
  }

  override flushSync(): void {
    const { count, receipts } = this;
    if (count === 0) return;
    let written = 0;
    let failure: Failure | undefined;
    try {
      const fd = this.descriptor();
      if (this.torn) writeSync(fd, '\n');
      this.torn = false;
      this.regularFile ??= fstatSync(fd).isFile();
      for (let line = 0; line < count;) {
        line = this.regularFile ? count : this.lineAfterPiece(line, written);
        for (const end = this.ends[line - 1] ?? 0; written < end;) written += this.writeSome(fd, written, end);
      }
    } catch (error) {
      failure = { reason: 'write_failed', error };
    }
    const delivered = failure === undefined ? count : this.ends.findIndex((end) => end > written);
    if (failure !== undefined && written > (this.ends[delivered - 1] ?? 0)) this.torn = true;
    // A receipt may send the next line, so the batch is put away first.
    this.receipts = [];
    this.count = 0;
    this.buffer.clear();
    for (let line = 0; line < count; line++) receipts[line]?.(line < delivered ? undefined : failure);
  }

  endTurn(): void {
    this.inTurn = this.errorWritten = false;
    this.flushSync();
  }

  protected override stop(): void {
    this.flushSync();
  }

  private beginTurn(): void {
    if (isExiting()) return;
    this.inTurn = true;
    if (waiting.size === 0) outsideScopes(() => setImmediate(endTurn));
    waiting.add(this);
  }

  /** The first line that does not fit in one piece for a pipe with `line`, which starts at `from`. */
  private lineAfterPiece(line: number, from: number): number {
    let after = line + 1;
    while (after < this.count && (this.ends[after] ?? 0) - from <= PIPE_BUF) after++;
    return after;
  }

  /** Node makes a pipe non-blocking once `process.stdout` is touched, so a full one is waited for here. */
  private writeSome(fd: number, from: number, to: number): number {
    for (let pause = 0.25; ; pause = Math.min(2 * pause, LONGEST_NAP)) {
      try {
        return writeSync(fd, this.buffer.bytes, from, to - from);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
        Atomics.wait(nap, 0, 0, pause);
      }
    }
  }
}
