import type { Entry } from '../../core/contracts/entry.js';
import type { Sink } from '../../core/contracts/sink.js';
import type { SinkOrStream } from '../../core/contracts/stream.js';
import { Outlet, type Receipt, type Terms } from '../../core/delivery/outlet.js';
import { ConfigError, messageOf } from '../../core/errors.js';
import { waitWhileMoving } from '../../core/lifecycle.js';
import { toInner } from '../adapter.js';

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
  readonly outlet: Outlet;
  unanswered: number;
  drained?: (value?: unknown) => void;
}

class SwitchableOutlet extends Outlet implements SwitchableSink {
  readonly name = 'switchable';
  // A later target may be of any kind.
  override readonly local = true;
  override readonly readsEntry = true;
  private current: Turn;
  private readonly draining = new Set<Turn>();

  constructor(outlet: Outlet) {
    super([outlet]);
    this.current = { outlet, unanswered: 0 };
  }

  send(line: Uint8Array, entry: Entry, receipt: Receipt, terms?: Terms): void {
    const turn = this.current;
    turn.unanswered++;
    const answered: Receipt = (failure) => {
      receipt(failure);
      if (--turn.unanswered === 0) turn.drained?.();
    };
    turn.outlet.send(line, entry, answered, terms);
  }

  switchTo(sink: SinkOrStream): Promise<void> {
    const outlet = toInner(sink, 'switchTo: the sink');
    const old = this.current;
    if (outlet === old.outlet) return Promise.resolve();
    if (outlet.contains(this)) throw new ConfigError('switchTo: a switchable sink cannot lead to itself');
    if (this.isOpen) {
      try {
        outlet.acquire(this.host);
      } catch (error) {
        throw new ConfigError(`switchTo: ${outlet.name} could not be opened: ${messageOf(error)}`, { cause: error });
      }
      old.outlet.hasten();
      old.outlet.watchers.delete(this.review);
      outlet.watchers.add(this.review);
      this.draining.add(old);
    }
    this.current = { outlet, unanswered: 0 };
    this.listInner();
    this.review();
    return this.isOpen ? this.retire(old) : Promise.resolve();
  }

  override status(): Readonly<Record<string, unknown>> {
    return { target: this.current.outlet.name, sink: this.current.outlet.status?.() };
  }

  protected override stop(): Promise<void> | undefined {
    const closing = [...this.draining].flatMap((turn) => this.drop(turn) ?? []);
    return closing.length > 0 ? Promise.all(closing).then(() => undefined) : undefined;
  }

  protected override reliedOn(): readonly Outlet[] {
    return [this.current.outlet];
  }

  private async retire(turn: Turn): Promise<void> {
    const flushing = turn.outlet.flush();
    const drained = turn.unanswered > 0 ? new Promise((resolve) => (turn.drained = resolve)) : undefined;
    await waitWhileMoving([flushing, drained], () => turn.unanswered, true);
    await this.drop(turn);
  }

  private drop(turn: Turn): Promise<unknown> | undefined {
    if (!this.draining.delete(turn)) return undefined;
    this.listInner();
    return turn.outlet.release();
  }

  /** Targets that are still draining stay among its inner sinks, so that a flush and the exit reach them. */
  private listInner(): void {
    this.inner = [...this.draining, this.current].map(({ outlet }) => outlet);
  }
}

/**
 * A sink whose target can be replaced while running, with no line lost or repeated.
 *
 * @example const target = switchable(stdout()); await target.switchTo(file('app.log'));
 */
export function switchable(sink: SinkOrStream): SwitchableSink {
  return new SwitchableOutlet(toInner(sink, 'switchable: the sink'));
}
