import type { Entry } from '../../core/contracts/entry.js';
import type { Sink } from '../../core/contracts/sink.js';
import { BaseSink, type Ack, type WriteOptions } from '../../delivery/base-sink.js';
import { waitWhileMoving } from '../../delivery/deadline.js';
import { ConfigError, messageOf } from '../../util/errors.js';
import { toInner } from '../adapter.js';
import type { SinkOrStream } from '../sink-or-stream.js';

/** A sink whose target can be replaced while lines are flowing. */
export interface SwitchableSink extends Sink {
  /**
   * Sends further lines to `sink`. If that cannot be opened, this throws and the old target stays. The promise
   * resolves when the old one is closed: once it has drained, or has answered for no line in 5 seconds.
   */
  switchTo(sink: SinkOrStream): Promise<void>;
}

/** One target, from the switch to it until it has acknowledged its last line. */
interface Target {
  readonly sink: BaseSink;
  unacked: number;
  drained?: (value?: unknown) => void;
}

class SwitchingSink extends BaseSink implements SwitchableSink {
  readonly name = 'switchable';
  // A later target may be of any kind.
  override readonly local = true;
  override readonly readsEntry = true;
  private current: Target;
  private readonly draining = new Set<Target>();

  constructor(sink: BaseSink) {
    super([sink]);
    this.current = { sink, unacked: 0 };
  }

  send(line: Uint8Array, entry: Entry, ack: Ack, options?: WriteOptions): void {
    const target = this.current;
    target.unacked++;
    const onAck: Ack = (failure) => {
      ack(failure);
      if (--target.unacked === 0) target.drained?.();
    };
    target.sink.send(line, entry, onAck, options);
  }

  switchTo(next: SinkOrStream): Promise<void> {
    const sink = toInner(next, 'switchTo: the sink');
    const old = this.current;
    if (sink === old.sink) return Promise.resolve();
    if (sink.contains(this)) throw new ConfigError('switchTo: a switchable sink cannot lead to itself');
    if (this.isOpen) {
      try {
        sink.attach(this.adopt);
        sink.acquire(this.host);
      } catch (error) {
        throw new ConfigError(`switchTo: ${sink.name} could not be opened: ${messageOf(error)}`, { cause: error });
      }
      old.sink.writeNow();
      old.sink.watchers.delete(this.review);
      sink.watchers.add(this.review);
      this.draining.add(old);
    }
    this.current = { sink, unacked: 0 };
    this.listInner();
    this.review();
    return this.isOpen ? this.retire(old) : Promise.resolve();
  }

  override status(): Readonly<Record<string, unknown>> {
    return { target: this.current.sink.name, sink: this.current.sink.status?.() };
  }

  protected override stop(): Promise<void> | undefined {
    const closing = [...this.draining].flatMap((target) => this.drop(target) ?? []);
    return closing.length > 0 ? Promise.all(closing).then(() => undefined) : undefined;
  }

  protected override reliedOn(): readonly BaseSink[] {
    return [this.current.sink];
  }

  private async retire(target: Target): Promise<void> {
    const flushing = target.sink.flush();
    const drained = target.unacked > 0 ? new Promise((resolve) => (target.drained = resolve)) : undefined;
    await waitWhileMoving([flushing, drained], () => target.unacked, true);
    await this.drop(target);
  }

  private drop(target: Target): Promise<unknown> | undefined {
    if (!this.draining.delete(target)) return undefined;
    this.listInner();
    return target.sink.release();
  }

  /** Targets that are still draining stay among its inner sinks, so that a flush and the exit reach them. */
  private listInner(): void {
    this.inner = [...this.draining, this.current].map(({ sink }) => sink);
  }
}

/**
 * A sink whose target can be replaced while running, with no line lost or repeated.
 *
 * @example const target = switchable(stdout()); await target.switchTo(file('app.log'));
 */
export function switchable(sink: SinkOrStream): SwitchableSink {
  return new SwitchingSink(toInner(sink, 'switchable: the sink'));
}
