import { types } from 'node:util';
import type { Entry } from '../core/contracts/entry.js';
import type { Sink } from '../core/contracts/sink.js';
import { Outlet, type Failure, type Receipt } from '../core/delivery/outlet.js';
import { badValue } from '../core/errors.js';
import { carryingDepth } from '../core/pipeline/flow.js';
import { isThenable } from '../core/promises.js';

/** A user's sink behind the face of a shipped one. */
class SinkAdapter extends Outlet {
  readonly name: string;
  private readonly owed = new Set<{ readonly receipt: Receipt }>();
  private async: boolean;

  constructor(private readonly sink: Sink) {
    super();
    this.name = sink.name ?? 'sink';
    this.async = types.isAsyncFunction(Reflect.get(sink, 'write'));
  }

  send(line: Uint8Array, entry: Entry, receipt: Receipt): void {
    let result: unknown;
    try {
      result = this.async ? carryingDepth(() => this.sink.write(line, entry)) : this.sink.write(line, entry);
    } catch (error) {
      return receipt({ reason: 'write_failed', error });
    }
    if (!isThenable(result)) return receipt();
    const debt = { receipt };
    const settle = (failure?: Failure): void => {
      if (this.owed.delete(debt)) receipt(failure);
    };
    this.async = true;
    this.owed.add(debt);
    result.then(
      () => settle(),
      (error: unknown) => settle({ reason: 'write_failed', error }),
    );
  }

  override flush(): void | Promise<void> {
    return this.sink.flush?.();
  }

  override flushSync(): void {
    this.sink.flushSync?.();
  }

  override status(): Readonly<Record<string, unknown>> {
    return this.sink.status?.() ?? {};
  }

  protected override start(): void {
    this.sink.open?.();
  }

  protected override stop(): void | Promise<void> {
    const owed = [...this.owed];
    this.owed.clear();
    for (const { receipt } of owed)
      receipt({ reason: 'shutdown', error: new Error('it was closed before it answered') });
    return this.sink.close?.();
  }
}

const adapters = new WeakMap<object, Outlet>();

/** Any sink as an outlet: the same one each time, so that it is opened and closed once. */
export function toOutlet(sink: unknown, where: string): Outlet {
  if (typeof sink !== 'object' || sink === null || typeof (sink as Partial<Sink>).write !== 'function') {
    throw badValue(where, 'a sink, a Writable or a URL', sink);
  }
  if (Outlet.is(sink)) return sink;
  const outlet = adapters.get(sink) ?? new SinkAdapter(sink as Sink);
  adapters.set(sink, outlet);
  return outlet;
}
