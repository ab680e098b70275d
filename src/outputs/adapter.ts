import type { Entry } from '../core/contracts/entry.js';
import type { Sink } from '../core/contracts/sink.js';
import { keepingDepth, mayBeEcho } from '../core/reentry.js';
import { BaseSink, type Ack, type WriteOptions } from '../delivery/base-sink.js';
import { isExiting } from '../delivery/exit.js';
import { platform } from '../platform/index.js';
import { badValue, ConfigError, wrapError } from '../util/errors.js';
import { attempt, isThenable } from '../util/promises.js';
import { standardSinkOf } from './local/standard.js';
import { BackpressureSink } from './backpressure-sink.js';
import { isWritable, WritableSink } from './writable.js';
import type { Writable } from 'node:stream';

/** How many writes to one sink may be under way at once. */
const MAX_OVERLAPPING = 1024;

/** Adapts a user's sink to `BaseSink`. */
class SinkAdapter extends BackpressureSink {
  readonly name: string;
  override readonly readsEntry = true;
  private async: boolean;
  /** While it is set, writes wait for the end of the turn. */
  private paused = false;
  private flushing: (() => void) | undefined = undefined;

  constructor(private readonly sink: Sink) {
    super();
    this.name = typeof sink.name === 'string' && sink.name !== '' ? sink.name : 'sink';
    this.async = platform.types.isAsyncFunction(Reflect.get(sink, 'write'));
  }

  override send(line: Uint8Array, entry: Entry, ack: Ack, options?: WriteOptions): void {
    if (this.async && !this.paused && mayBeEcho() && !isExiting()) {
      this.paused = true;
      platform.nextTurn(() => this.unpause());
    }
    super.send(line, entry, ack, options);
  }

  override flush(): void | Promise<void> {
    return this.waiting.flush(() => (this.isOpen ? this.guarded(() => this.sink.flush?.()) : undefined));
  }

  override flushSync(): void {
    if (!this.isOpen) return;
    this.unpause();
    if (isExiting() && this.sink.flushSync !== undefined) this.advance(true);
    void this.guarded(() => this.sink.flushSync?.());
    super.flushSync();
  }

  override status(): Readonly<Record<string, unknown>> {
    return this.sink.status?.() ?? {};
  }

  protected get ready(): boolean {
    return !this.paused && this.inFlight.size < MAX_OVERLAPPING;
  }

  protected begin(line: Uint8Array, entry: Entry, ack: Ack): void {
    let writing: Promise<unknown> | undefined;
    try {
      const result = this.async ? keepingDepth(() => this.sink.write(line, entry)) : this.sink.write(line, entry);
      if (isThenable(result)) writing = Promise.resolve(result);
    } catch (error) {
      return ack({ reason: 'write_failed', error });
    }
    if (writing === undefined) return ack();
    const settle = this.trackWrite(ack);
    this.async = true;
    writing.then(
      () => settle(),
      (error: unknown) => settle({ reason: 'write_failed', error }),
    );
  }

  protected override advance(all = false): void {
    const { count, awaited } = this.waiting;
    super.advance(all);
    // A sink may hold its writes until it is flushed, and then the lines behind them would wait for ever.
    if (awaited && count > 0 && !this.ready) this.flushSoon();
  }

  protected override start(): void {
    this.sink.open?.();
  }

  protected override stop(): void | Promise<void> {
    this.giveUp();
    return this.sink.close?.();
  }

  private unpause(): void {
    this.paused = false;
    this.advance();
  }

  /** What the sink throws is reported here, so that it cannot keep a wrapper from its other sinks. */
  private guarded(work: () => unknown): Promise<void> | undefined {
    return attempt(work, (error) => this.host.report(wrapError(`the output ${this.name} failed`, error)));
  }

  private flushSoon(): void {
    this.flushing ??= platform.nextTurn(() => {
      this.flushing = undefined;
      if (this.isOpen) void this.guarded(() => this.sink.flush?.());
    });
  }
}

const adapters = new WeakMap<object, BaseSink>();

/** Any sink or stream as a base sink: the same one each time, so that it is opened and closed once. */
export function toBaseSink(sink: unknown, where: string, expected = 'a sink, a Writable or a URL'): BaseSink {
  // Text is not quoted, since it may be a URL with a password in it.
  if (typeof sink === 'string') throw new ConfigError(`${where} must be ${expected}, but is a string`);
  if (typeof sink !== 'object' || sink === null || typeof (sink as Partial<Sink>).write !== 'function') {
    throw badValue(where, expected, sink);
  }
  if (BaseSink.is(sink)) return sink;
  const adapted = adapters.get(sink) ?? (isWritable(sink) ? ofStream(sink) : new SinkAdapter(sink as Sink));
  adapters.set(sink, adapted);
  return adapted;
}

/** What a wrapper wraps, as a base sink. */
export function toInner(sink: unknown, where: string): BaseSink {
  return toBaseSink(sink, where, 'a sink or a Writable');
}

/** The process's own streams lose what a pipe has not taken at exit, so their descriptors are written to instead. */
function ofStream(stream: Writable): BaseSink {
  return standardSinkOf(stream) ?? new WritableSink(stream);
}
