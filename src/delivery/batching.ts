import type { Entry } from '../core/contracts/entry.js';
import { Level } from '../core/levels.js';
import { outsideScopes } from '../core/scopes/storage.js';
import { platform } from '../platform/index.js';
import { toBoolean, toMilliseconds, type Duration } from '../util/options.js';
import { isExiting } from './exit.js';

/** The write budget: this many single lines in a row, and then this many a second. */
export const BURST = 1000;
const PER_SECOND = 300;
const DEFAULT_LINGER = 5;
export const BATCH_BYTES = 64 * 1024;
/** Half of the 4 KiB from which a turn is written at its end. */
const HALF_TURN = 2048;

/** Checks the options of a local sink that say when it writes. `linger` is then in milliseconds. */
export function toTiming(
  { sync, linger }: { readonly sync?: boolean | undefined; readonly linger?: Duration | undefined },
  where: string,
): { sync: boolean; linger: number } {
  return {
    sync: toBoolean(sync ?? false, `${where}: sync`),
    linger: toMilliseconds(linger ?? DEFAULT_LINGER, `${where}: linger`),
  };
}

/**
 * Decides when a local sink writes. Within the budget, that is after every line. Above it, lines are gathered for a
 * period of `linger`, which has one timer. A line in such a period costs three comparisons, and a small turn nothing.
 */
export class Batching {
  /** How many milliseconds a period lasts. With 0, it ends with its turn. */
  linger = DEFAULT_LINGER;
  private budget = BURST;
  /** When the budget was last counted, which is also when the present period began. */
  private countedAt = platform.uptime();
  /** Set while lines are being gathered. */
  private cancelPeriod: (() => void) | undefined = undefined;
  /** The time of the last entry that the clock was read for. */
  private entryTime = 0;
  /** The size of the batch at which to look at it again. Outside a period it is 0. */
  private checkAt = 0;
  /** From this level up an entry is written at once. After one such, the next waits like any other line. */
  private urgentLevel: number = Level.error;
  /** While the end of a turn is awaited, the size of the batch at which that turn counts as large. */
  private largeAt: number | undefined = undefined;

  constructor(
    private readonly sync: boolean,
    private readonly sink: { size(): number; write(): void; writesSingly(): boolean },
  ) {}

  /** Hears that a line was added, which made the batch `size` bytes long. */
  added(entry: Pick<Entry, 'time' | 'level'>, size: number): void {
    if (size >= this.checkAt || entry.level >= this.urgentLevel || entry.time !== this.entryTime)
      this.check(entry, size);
  }

  /** Hears that the batch is empty again. */
  emptied(): void {
    if (this.largeAt !== undefined) this.largeAt = 0;
    else if (this.cancelPeriod !== undefined) this.checkAt = HALF_TURN;
  }

  /** Writes the batch. The next line is judged by the budget again. */
  readonly endPeriod = (): void => {
    // The budget does not grow during a period. Otherwise a busy program would write a single line after each one.
    if (this.cancelPeriod !== undefined) this.countedAt = platform.uptime();
    this.cancelPeriod?.();
    this.cancelPeriod = undefined;
    this.checkAt = 0;
    this.write(Level.error);
  };

  private check({ time, level }: Pick<Entry, 'time' | 'level'>, size: number): void {
    if (this.sync) return this.sink.write();
    if (this.cancelPeriod === undefined) {
      if (this.spend() || isExiting() || this.sink.writesSingly()) return this.sink.write();
      this.beginPeriod();
    } else if (time !== this.entryTime && platform.uptime() - this.countedAt >= (this.linger || DEFAULT_LINGER)) {
      // No timer runs while the program does not yield. Entries' times say for free when to look at the clock.
      return this.endPeriod();
    }
    this.entryTime = time;
    if (level >= this.urgentLevel) this.write(Infinity);
    else if (size >= BATCH_BYTES) this.write(Level.error);
    else if (size >= this.checkAt) this.watchTurn();
  }

  private spend(): boolean {
    const now = platform.uptime();
    this.budget = Math.min(BURST, this.budget + ((now - this.countedAt) * PER_SECOND) / 1000);
    this.countedAt = now;
    if (this.budget < 1) return false;
    this.budget--;
    return true;
  }

  private beginPeriod(): void {
    const { endPeriod, linger } = this;
    this.cancelPeriod = outsideScopes(() =>
      linger === 0 ? platform.nextTurn(endPeriod) : platform.setTimer(linger, endPeriod),
    );
    this.checkAt = HALF_TURN;
  }

  /**
   * To ask for the end of every turn would cost more than a line does, so it is asked for once in 2 KiB. A turn of
   * 4 KiB passes such a mark in its first half, and is known by the 2 KiB that follow.
   */
  private watchTurn(): void {
    if (this.largeAt === undefined) {
      // The line that passed the mark may be most of the turn, so the count begins at the mark.
      this.largeAt = this.checkAt + HALF_TURN;
      outsideScopes(() => platform.nextTurn(this.endTurn));
    }
    this.checkAt = BATCH_BYTES;
  }

  private readonly endTurn = (): void => {
    const { largeAt = 0 } = this;
    const size = this.sink.size();
    this.largeAt = undefined;
    if (this.cancelPeriod === undefined) return;
    this.checkAt = Math.min(size + HALF_TURN, BATCH_BYTES);
    if (size >= largeAt) this.write(Level.error);
  };

  private write(urgentLevel: number): void {
    this.urgentLevel = urgentLevel;
    this.sink.write();
  }
}
