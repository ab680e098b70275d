import type { Entry } from '../contracts/entry.js';
import type { Sink } from '../contracts/sink.js';
import { trouble } from '../errors.js';
import { attempt } from '../promises.js';
import { Troubles } from '../troubles.js';
import type { Fields } from '../values/helpers.js';
import type { ByteBuffer } from './bytes.js';

/** Why a line was not delivered. */
export interface Failure {
  /** What the drop is counted under: `write_failed`, `overflow` or `shutdown`. */
  readonly reason: string;
  readonly error: unknown;
}

/** Hears what became of one line: exactly once, perhaps before `send` returns. It never throws. */
export type Receipt = (failure?: Failure) => void;

/** What the wrappers above a sink have promised for a line. */
export interface Terms {
  /** A queue bounds such lines, so the sink takes them past its own bound, and does not block on them. */
  readonly queued?: boolean;
  /** A fallback stands ready, so the sink gives the line up rather than try again. */
  readonly backed?: boolean;
}

/** What a sink may ask of the registry that opened it. */
export interface OutletHost {
  /** Epoch milliseconds by the configured clock. */
  now(): number;
  /** Milliseconds by that clock that never go back. */
  elapsed(): number;
  notice(level: number, message: string, fields?: Fields): void;
  report(error: Error): void;
}

/** A sink whose lines can be encoded straight into its own buffer, which saves a copy and an allocation. */
export interface Gatherer {
  /** The buffer, at whose end the next line goes. */
  lend(): ByteBuffer;
  /** Takes what was added since `lend` as one line. */
  commit(entry: Entry, receipt: Receipt): void;
}

// A registered symbol, so that a sink made by another copy of the package is known. The number is the contract's.
const OUTLET = Symbol.for('logweir.outlet.1');

/** The host of a sink that a user's own wrapper writes to, so that no registry has opened it. */
const NO_REGISTRY: OutletHost = {
  now: () => Date.now(),
  elapsed: () => performance.now(),
  notice: () => undefined,
  report: new Troubles().report,
};

/**
 * What every shipped sink is, and what users' sinks are adapted to. It answers for each line with a receipt, not a
 * promise: that costs nothing per line, and still works inside `exit`, where no promise settles.
 *
 * It is open from its first `acquire` to its last `release`, so that one which two configurations or two wrappers
 * share is opened and closed once. It may be opened again afterwards.
 */
export abstract class Outlet implements Sink {
  readonly [OUTLET] = true;
  abstract readonly name: string;
  /** Whether `flushSync` can deliver a line, even after it was closed. */
  readonly local: boolean;
  /** Whether a person is watching it. */
  readonly terminal: boolean;
  /** Whether it ends in stdout or stderr, where `development` means the pretty format. */
  readonly console: boolean;
  /** Whether it reads more of an entry than its time, level and logger. If not, a line can wait without a snapshot. */
  readonly readsEntry: boolean;
  readonly gatherer: Gatherer | undefined = undefined;
  /** What is wrong with it or with a sink inside it, even if no line has been lost to that. */
  fault: Failure | undefined = undefined;
  /** They are called when `fault` changes. */
  readonly watchers = new Set<() => void>();

  protected host = NO_REGISTRY;
  private ownFault: Failure | undefined = undefined;
  private users = 0;
  private openedByHand = false;

  /** `inner` are the sinks that it wraps. They are opened before it and released after it, in this order. */
  constructor(protected inner: readonly Outlet[] = []) {
    this.local = inner.some(({ local }) => local);
    this.terminal = inner.length > 0 && inner.every(({ terminal }) => terminal);
    this.console = inner.length > 0 && inner.every(({ console }) => console);
    this.readsEntry = inner.some(({ readsEntry }) => readsEntry);
  }

  static is(value: object): value is Outlet {
    return OUTLET in value;
  }

  /** Takes one line. It never throws, and never drops by itself: it tells `receipt`. */
  abstract send(line: Uint8Array, entry: Entry, receipt: Receipt, terms?: Terms): void;

  /** Opens its resources, or throws. */
  protected start?(): void;

  /** Answers every receipt that it still owes, or passes the line inwards, and lets its resources go. */
  protected stop?(): void | Promise<void>;

  acquire(host: OutletHost): void {
    if (this.users === 0) {
      const acquired: Outlet[] = [];
      try {
        this.host = host;
        for (const outlet of this.inner) {
          outlet.acquire(host);
          acquired.push(outlet);
        }
        this.start?.();
      } catch (error) {
        for (const outlet of acquired) void outlet.release();
        throw error;
      }
      for (const outlet of this.inner) outlet.watchers.add(this.review);
      this.review();
    }
    this.users++;
  }

  release(): Promise<unknown> | undefined {
    if (--this.users > 0) return undefined;
    const failed = (error: unknown): void => this.host.report(trouble(`${this.name} could not be closed`, error));
    const closing = [attempt(() => this.stop?.(), failed), ...this.inner.map((outlet) => outlet.release())];
    for (const outlet of this.inner) outlet.watchers.delete(this.review);
    this.ownFault = this.fault = undefined;
    return closing.some(Boolean) ? Promise.all(closing.flatMap((one) => one ?? [])) : undefined;
  }

  /** Sends what it has gathered. The receipts say when that is done; the result is for work beyond them. */
  flush(): void | Promise<void> {
    const flushing = this.inner.flatMap((outlet) => outlet.flush() ?? []);
    return flushing.length > 0 ? Promise.all(flushing).then(() => undefined) : undefined;
  }

  /** Stops waiting for more lines to join those it has gathered. Unlike `flush`, it is cheap enough for every line. */
  hasten(): void {
    for (const outlet of this.inner) outlet.hasten();
  }

  /**
   * Delivers what it can without the event loop. It is called after a fatal entry, and at exit, when `isExiting()`:
   * then it gives up the rest, so that a wrapper can still turn to its fallback.
   */
  flushSync(): void {
    for (const outlet of this.inner) outlet.flushSync();
  }

  status?(): Readonly<Record<string, unknown>>;

  /** Whether it is `outlet`, or wraps it at any depth. */
  contains(outlet: Outlet): boolean {
    return outlet === this || this.inner.some((inner) => inner.contains(outlet));
  }

  protected get isOpen(): boolean {
    return this.users > 0;
  }

  /** The inner sinks whose faults are its own. */
  protected reliedOn(): readonly Outlet[] {
    return this.inner;
  }

  /** Says what is wrong, or that nothing is any more. Being closed is no fault. */
  protected setFault(failure: Failure | undefined): void {
    if (failure === this.ownFault || failure?.reason === 'shutdown') return;
    this.ownFault = failure;
    this.review();
  }

  protected readonly review = (): void => {
    // The innermost fault is the cause: a queue overflows because its collector is down.
    const fault = this.reliedOn().find((outlet) => outlet.fault !== undefined)?.fault ?? this.ownFault;
    if (fault === this.fault) return;
    this.fault = fault;
    for (const watcher of this.watchers) watcher();
  };

  // The rest is its face as a plain `Sink`, for users' own wrappers.

  open(): void {
    if (!this.openedByHand) this.acquire(NO_REGISTRY);
    this.openedByHand = true;
  }

  write(line: Uint8Array, entry: Entry): Promise<void> | undefined {
    this.open();
    let outcome: Failure | 'delivered' | undefined;
    let receipt: Receipt = (failure) => (outcome = failure ?? 'delivered');
    this.send(line, entry, (failure) => receipt(failure));
    if (outcome === 'delivered') return undefined;
    if (outcome !== undefined) throw outcome.error;
    return new Promise((resolve, reject) => {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it is what the destination threw
      receipt = (failure) => (failure === undefined ? resolve() : reject(failure.error));
    });
  }

  async close(): Promise<void> {
    if (!this.openedByHand) return;
    this.openedByHand = false;
    await this.release();
  }
}
