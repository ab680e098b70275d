import type { Entry } from '../../core/contracts/entry.js';
import type { Sink } from '../../core/contracts/sink.js';
import type { SinkOrStream } from '../../core/contracts/stream.js';
import { Outlet, type Failure, type Receipt, type Terms } from '../../core/delivery/outlet.js';
import { ConfigError } from '../../core/errors.js';
import { toInner } from '../adapter.js';

interface Branch {
  readonly outlet: Outlet;
  written: number;
  dropped: number;
}

class TeeOutlet extends Outlet {
  readonly name: string;
  private readonly branches: readonly Branch[];

  constructor(outlets: readonly Outlet[]) {
    super(outlets);
    this.name = `tee(${outlets.map(({ name }) => name).join(', ')})`;
    this.branches = outlets.map((outlet) => ({ outlet, written: 0, dropped: 0 }));
  }

  send(line: Uint8Array, entry: Entry, receipt: Receipt, terms?: Terms): void {
    let unanswered = this.branches.length;
    let first: Failure | undefined;
    for (const branch of this.branches) {
      const answered: Receipt = (failure) => {
        if (failure === undefined) branch.written++;
        else branch.dropped++;
        first ??= failure;
        if (--unanswered === 0) receipt(first);
      };
      branch.outlet.send(line, entry, answered, terms);
    }
  }

  override status(): Readonly<Record<string, unknown>> {
    return {
      sinks: this.branches.map(({ outlet, ...counts }) => ({
        name: outlet.name,
        ...counts,
        status: outlet.status?.(),
      })),
    };
  }
}

/**
 * Sends each line to every sink. It counts as written when all of them have it, and as dropped if one gave it up.
 *
 * @example configure({ outputs: [{ to: tee(stdout(), file('app.log')) }] });
 */
export function tee(...sinks: readonly SinkOrStream[]): Sink {
  if (sinks.length === 0) throw new ConfigError('tee needs at least one sink');
  return new TeeOutlet(sinks.map((sink, index) => toInner(sink, `tee: sink ${String(index + 1)}`)));
}
