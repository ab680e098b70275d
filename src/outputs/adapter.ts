import type { Writable } from 'node:stream';
import { types } from 'node:util';
import type { Entry } from '../core/contracts/entry.js';
import type { Sink } from '../core/contracts/sink.js';
import { Outlet, type Receipt } from '../core/delivery/outlet.js';
import { badValue, ConfigError, trouble } from '../core/errors.js';
import { isExiting } from '../core/exit.js';
import { carryingDepth } from '../core/pipeline/flow.js';
import { attempt, isThenable } from '../core/promises.js';
import { stderr, stdout } from './local/standard.js';
import { PacedOutlet } from './paced.js';
import { isWritable, WritableOutlet } from './writable.js';

/** How many writes to one sink may be under way at once. */
const MOST_OVERLAPPING = 1024;

/** A user's sink behind the face of a shipped one. */
class SinkAdapter extends PacedOutlet {
  readonly name: string;
  override readonly readsEntry = true;
  private async: boolean;
  private flushing: NodeJS.Immediate | undefined = undefined;

  constructor(private readonly sink: Sink) {
    super();
    this.name = typeof sink.name === 'string' && sink.name !== '' ? sink.name : 'sink';
    this.async = types.isAsyncFunction(Reflect.get(sink, 'write'));
  }

  override flush(): void | Promise<void> {
    return this.waiting.flush(() => (this.isOpen ? this.guarded(() => this.sink.flush?.()) : undefined));
  }

  override flushSync(): void {
    if (!this.isOpen) return;
    if (isExiting() && this.sink.flushSync !== undefined) this.advance(true);
    void this.guarded(() => this.sink.flushSync?.());
    super.flushSync();
  }

  override status(): Readonly<Record<string, unknown>> {
    return this.sink.status?.() ?? {};
  }

  protected get ready(): boolean {
    return this.owed.size < MOST_OVERLAPPING;
  }

  protected begin(line: Uint8Array, entry: Entry, receipt: Receipt): void {
    let writing: Promise<unknown> | undefined;
    try {
      const result = this.async ? carryingDepth(() => this.sink.write(line, entry)) : this.sink.write(line, entry);
      if (isThenable(result)) writing = Promise.resolve(result);
    } catch (error) {
      return receipt({ reason: 'write_failed', error });
    }
    if (writing === undefined) return receipt();
    const settle = this.owe(receipt);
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

  /** What the sink throws is reported here, so that it cannot keep a wrapper from its other sinks. */
  private guarded(work: () => unknown): Promise<void> | undefined {
    return attempt(work, (error) => this.host.report(trouble(`the output ${this.name} failed`, error)));
  }

  private flushSoon(): void {
    this.flushing ??= setImmediate(() => {
      this.flushing = undefined;
      if (this.isOpen) void this.guarded(() => this.sink.flush?.());
    });
  }
}

const adapters = new WeakMap<object, Outlet>();

/** Any sink or stream as an outlet: the same one each time, so that it is opened and closed once. */
export function toOutlet(sink: unknown, where: string, expected = 'a sink, a Writable or a URL'): Outlet {
  // Text is not quoted, since it may be a URL with a password in it.
  if (typeof sink === 'string') throw new ConfigError(`${where} must be ${expected}, but is a string`);
  if (typeof sink !== 'object' || sink === null || typeof (sink as Partial<Sink>).write !== 'function') {
    throw badValue(where, expected, sink);
  }
  if (Outlet.is(sink)) return sink;
  const outlet = adapters.get(sink) ?? (isWritable(sink) ? ofStream(sink, where) : new SinkAdapter(sink as Sink));
  adapters.set(sink, outlet);
  return outlet;
}

/** What a wrapper wraps, as an outlet. */
export function toInner(sink: unknown, where: string): Outlet {
  return toOutlet(sink, where, 'a sink or a Writable');
}

/** The process's own streams lose what a pipe has not taken at exit, so their descriptors are written to instead. */
function ofStream(stream: Writable, where: string): Outlet {
  const { fd } = stream as { fd?: unknown };
  if (fd === 1 && stream === process.stdout) return toOutlet(stdout(), where);
  if (fd === 2 && stream === process.stderr) return toOutlet(stderr(), where);
  return new WritableOutlet(stream);
}
