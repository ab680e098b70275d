import type { Entry } from '../core/contracts/entry.js';
import type { Sink } from '../core/contracts/sink.js';
import type { Notify } from '../core/diagnostics.js';
import { ErrorReporter } from '../core/error-reporter.js';
import { wrapError } from '../util/errors.js';
import { attempt } from '../util/promises.js';
import type { ByteBuffer } from './bytes.js';

/** Why a line was not delivered. */
export interface Failure {
  /** What the drop is counted under: `write_failed`, `overflow` or `shutdown`. */
  readonly reason: string;
  readonly error: unknown;
  /** The line is not lost: it stays on disk, for whoever opens the spool next. */
  readonly spooled?: boolean;
  /** Sending the line again would not help, so a spool does not. */
  readonly final?: boolean;
}

/** Hears what became of one line: exactly once, perhaps before `send` returns. It never throws. */
export type Ack = (failure?: Failure) => void;

/** Enters lines that a sink has found on disk in its output's counts, and gives the ack for each of them. */
export type Adopt = (count: number) => Ack;

/** What the wrappers above a sink have promised for a line. */
export interface WriteOptions {
  /** A queue bounds such lines, so the sink takes them past its own bound, and does not block on them. */
  readonly queued?: boolean;
  /** A fallback stands ready, so the sink gives the line up rather than try again. */
  readonly backed?: boolean;
  /** A spool sends it again. So after an error that may be the line's own, the sink gives back all such lines. */
  readonly retried?: boolean;
}

/** What a sink may ask of the registry that opened it. */
export interface SinkHost {
  /** Epoch milliseconds by the configured clock. */
  now(): number;
  /** Milliseconds by that clock that never go back. */
  elapsed(): number;
  readonly notice: Notify;
  readonly report: (error: Error) => void;
}

/** A sink whose lines can be encoded straight into its own buffer, which saves a copy and an allocation. */
export interface BufferedSink {
  /** The buffer, at whose end the next line goes. */
  lend(): ByteBuffer;
  /** Takes what was added since `lend` as one line. */
  commit(entry: Entry, ack: Ack): void;
}

// A registered symbol, so that a sink made by another copy of the package is known. Raise the number when this class changes.
const BASE_SINK = Symbol.for('logweir.sink.3');

/** The host of a sink that a user's own wrapper writes to, so that no registry has opened it. */
const NO_REGISTRY: SinkHost = {
  now: () => Date.now(),
  elapsed: () => performance.now(),
  notice: () => undefined,
  report: new ErrorReporter().report,
};

/**
 * What every shipped sink is, and what users' sinks are adapted to. It reports on each line through a callback, not a
 * promise: that costs nothing per line, and still works inside `exit`, where no promise settles.
 *
 * It is open from its first `acquire` to its last `release`, so that one which two configurations or two wrappers
 * share is opened and closed once. It may be opened again afterwards.
 */
export abstract class BaseSink implements Sink {
  readonly [BASE_SINK] = true;
  abstract readonly name: string;
  /** Whether `flushSync` can deliver a line, even after it was closed. */
  readonly local: boolean;
  /** Whether it writes to a terminal. */
  readonly terminal: boolean;
  /** Whether it ends in stdout or stderr, where `development` means the pretty format. */
  readonly console: boolean;
  /** Whether it reads more of an entry than its time, level and logger. If not, a line can wait without a snapshot. */
  readonly readsEntry: boolean;
  readonly buffered: BufferedSink | undefined = undefined;
  /** What is wrong with it or with a sink inside it, even if no line has been lost to that. */
  fault: Failure | undefined = undefined;
  /** They are called when `fault` changes. */
  readonly watchers = new Set<() => void>();

  protected host = NO_REGISTRY;
  protected adopt: Adopt | undefined = undefined;
  private ownFault: Failure | undefined = undefined;
  private users = 0;
  private openedDirectly = false;

  /** `inner` are the sinks that it wraps. They are opened before it and released after it, in this order. */
  constructor(protected inner: readonly BaseSink[] = []) {
    this.local = inner.some(({ local }) => local);
    this.terminal = inner.length > 0 && inner.every(({ terminal }) => terminal);
    this.console = inner.length > 0 && inner.every(({ console }) => console);
    this.readsEntry = inner.some(({ readsEntry }) => readsEntry);
  }

  static is(value: object): value is BaseSink {
    return BASE_SINK in value;
  }

  /** Takes one line. It never throws, and never drops by itself: it tells `ack`. */
  abstract send(line: Uint8Array, entry: Entry, ack: Ack, options?: WriteOptions): void;

  /** Opens its resources, or throws. */
  protected start?(): void;

  /** Acks every line that it still has, or passes it to an inner sink, and frees its resources. */
  protected stop?(): void | Promise<void>;

  acquire(host: SinkHost): void {
    if (this.users === 0) {
      const acquired: BaseSink[] = [];
      try {
        this.host = host;
        for (const sink of this.inner) {
          sink.acquire(host);
          acquired.push(sink);
        }
        this.start?.();
      } catch (error) {
        for (const sink of acquired) void sink.release();
        throw error;
      }
      for (const sink of this.inner) sink.watchers.add(this.review);
      this.review();
    }
    this.users++;
  }

  /** Tells it, and the sinks inside it, which output counts their lines. */
  attach(adopt: Adopt | undefined): void {
    this.adopt = adopt;
    for (const sink of this.inner) sink.attach(adopt);
  }

  release(): Promise<unknown> | undefined {
    if (--this.users > 0) return undefined;
    const failed = (error: unknown): void => this.host.report(wrapError(`${this.name} could not be closed`, error));
    const closing = [attempt(() => this.stop?.(), failed), ...this.inner.map((sink) => sink.release())];
    for (const sink of this.inner) sink.watchers.delete(this.review);
    this.ownFault = this.fault = undefined;
    return closing.some(Boolean) ? Promise.all(closing.flatMap((one) => one ?? [])) : undefined;
  }

  /** Sends what it has gathered. The acks say when lines are delivered; the result covers any other work. */
  flush(): void | Promise<void> {
    const flushing = this.inner.flatMap((sink) => sink.flush() ?? []);
    return flushing.length > 0 ? Promise.all(flushing).then(() => undefined) : undefined;
  }

  /** Stops waiting for more lines to join those it has gathered. Unlike `flush`, it is cheap enough for every line. */
  writeNow(): void {
    for (const sink of this.inner) sink.writeNow();
  }

  /**
   * Delivers what it can without the event loop. It is called after a fatal entry, and at exit, when `isExiting()`:
   * then it gives up the rest, so that a wrapper can still turn to its fallback.
   */
  flushSync(): void {
    for (const sink of this.inner) sink.flushSync();
  }

  status?(): Readonly<Record<string, unknown>>;

  /** Whether it is `sink`, or wraps it at any depth. */
  contains(sink: BaseSink): boolean {
    return sink === this || this.inner.some((inner) => inner.contains(sink));
  }

  protected get isOpen(): boolean {
    return this.users > 0;
  }

  /** The inner sinks whose faults are its own. */
  protected reliedOn(): readonly BaseSink[] {
    return this.inner;
  }

  /** Sets or clears its own fault. Being closed is no fault. */
  protected setFault(failure: Failure | undefined): void {
    if (failure === this.ownFault || failure?.reason === 'shutdown') return;
    this.ownFault = failure;
    this.review();
  }

  protected readonly review = (): void => {
    // The innermost fault is the cause: a queue overflows because its collector is down.
    const fault = this.reliedOn().find((sink) => sink.fault !== undefined)?.fault ?? this.ownFault;
    if (fault === this.fault) return;
    this.fault = fault;
    for (const watcher of this.watchers) watcher();
  };

  // The public `Sink` interface, for users' own wrappers.

  open(): void {
    if (!this.openedDirectly) this.acquire(NO_REGISTRY);
    this.openedDirectly = true;
  }

  write(line: Uint8Array, entry: Entry): Promise<void> | undefined {
    this.open();
    let outcome: Failure | 'delivered' | undefined;
    let ack: Ack = (failure) => (outcome = failure ?? 'delivered');
    this.send(line, entry, (failure) => ack(failure));
    if (outcome === 'delivered') return undefined;
    if (outcome !== undefined) throw outcome.error;
    return new Promise((resolve, reject) => {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it is what the destination threw
      ack = (failure) => (failure === undefined ? resolve() : reject(failure.error));
    });
  }

  async close(): Promise<void> {
    if (!this.openedDirectly) return;
    this.openedDirectly = false;
    await this.release();
  }
}
