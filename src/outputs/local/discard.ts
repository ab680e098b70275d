import type { Entry } from '../../core/contracts/entry.js';
import type { Sink } from '../../core/contracts/sink.js';
import { Outlet, type Receipt } from '../../core/delivery/outlet.js';

class DiscardOutlet extends Outlet {
  readonly name = 'discard';
  override readonly local = true;

  send(_line: Uint8Array, _entry: Entry, receipt: Receipt): void {
    receipt();
  }
}

/**
 * Takes every line and keeps none. They count as written.
 *
 * @example configure({ middleware: [prometheusMetrics()], outputs: [{ to: discard() }] });
 */
export function discard(): Sink {
  return new DiscardOutlet();
}
