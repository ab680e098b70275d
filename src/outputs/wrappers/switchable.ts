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

/** One target, from the switch to it until it has answered for its last line. */
interface Turn {
  readonly sink: BaseSink;
  unanswered: number;
  drained?: (value?: unknown) => void;
}

class SinkSwitch extends BaseSink implements SwitchableSink {
  readonly name = 'switchable';
  // A later target may be of any kind.
  override readonly local = true;
  override readonly readsEntry = true;
  private current: Turn;
  private readonly draining = new Set<Turn>();

  constructor(sink: BaseSink) {
    super([sink]);
    this.current = { sink, unanswered: 0 };
  }

  send(line: Uint8Array, entry: Entry, ack: Ack, options?: WriteOptions): void {
    const turn = this.current;
    turn.unanswered++;
    const answered: Ack = (failure) => {
      ack(failure);
      if (--turn.unanswered === 0) turn.drained?.();
    };
    turn.sink.send(line, entry, answered, options);
  }

  switchTo(target: SinkOrStream): Promise<void> {
    const sink = toInner(target, 'switchTo: the sink');
    const old = this.current;
    if (sink === old.sink) return Promise.resolve();
    if (sink.contains(this)) throw new ConfigError('switchTo: a switchable sink cannot lead to itself');
    if (this.isOpen) {
      try {
        sink.acquire(this.host);
      } catch (error) {
        throw new ConfigError(`switchTo: ${sink.name} could not be opened: ${messageOf(error)}`, { cause: error });
      }
      old.sink.writeNow();
      old.sink.watchers.delete(this.review);
      sink.watchers.add(this.review);
      this.draining.add(old);
    }
    this.current = { sink, unanswered: 0 };
    this.listInner();
    this.review();
    return this.isOpen ? this.retire(old) : Promise.resolve();
  }

  override status(): Readonly<Record<string, unknown>> {
    return { target: this.current.sink.name, sink: this.current.sink.status?.() };
  }

  protected override stop(): Promise<void> | undefined {
    const closing = [...this.draining].flatMap((turn) => this.drop(turn) ?? []);
    return closing.length > 0 ? Promise.all(closing).then(() => undefined) : undefined;
  }

  protected override reliedOn(): readonly BaseSink[] {
    return [this.current.sink];
  }

  private async retire(turn: Turn): Promise<void> {
    const flushing = turn.sink.flush();
    const drained = turn.unanswered > 0 ? new Promise((resolve) => (turn.drained = resolve)) : undefined;
    await waitWhileMoving([flushing, drained], () => turn.unanswered, true);
    await this.drop(turn);
  }

  private drop(turn: Turn): Promise<unknown> | undefined {
    if (!this.draining.delete(turn)) return undefined;
    this.listInner();
    return turn.sink.release();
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
  return new SinkSwitch(toInner(sink, 'switchable: the sink'));
}
