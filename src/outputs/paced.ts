import type { Entry } from '../core/contracts/entry.js';
import { Outlet, type Failure, type Receipt, type Terms } from '../core/delivery/outlet.js';
import { isExiting } from '../core/exit.js';
import { Backlog, CLOSED, FULL, Parcel } from './backlog.js';

/** How much may wait for a user's sink or stream. */
const MOST_WAITING = 64 * 1024 * 1024;

/** A destination of the user's that takes only so much at once. The rest waits here, in order and up to a bound. */
export abstract class PacedOutlet extends Outlet {
  protected readonly waiting = new Backlog();
  /** The writes that have begun and not ended. */
  protected readonly owed = new Set<{ readonly receipt: Receipt }>();
  private advancing = false;

  /** Whether another write may begin. */
  protected abstract get ready(): boolean;

  /** Begins a write. It answers `receipt` at once, or through `owe`. */
  protected abstract begin(line: Uint8Array, entry: Entry, receipt: Receipt): void;

  send(line: Uint8Array, entry: Entry, receipt: Receipt, terms?: Terms): void {
    if (!this.isOpen) return receipt(CLOSED);
    if (this.waiting.count === 0 && this.ready) return this.begin(line, entry, receipt);
    if (this.waiting.size < MOST_WAITING || terms?.queued) {
      return this.waiting.push(new Parcel(line, entry, this.readsEntry, receipt, terms));
    }
    this.setFault(FULL);
    receipt(FULL);
  }

  override flushSync(): void {
    if (isExiting()) this.giveUp();
  }

  /** Books a write that ends later, and gives the function that ends it. Only its first call counts. */
  protected owe(receipt: Receipt): Receipt {
    const debt = { receipt };
    this.owed.add(debt);
    return (failure) => {
      if (!this.owed.delete(debt)) return;
      receipt(failure);
      this.advance();
    };
  }

  /** Begins the writes that there is room for, or with `all`, every one. */
  protected advance(all = false): void {
    if (this.advancing) return;
    this.advancing = true;
    for (let parcel; (all || this.ready) && (parcel = this.waiting.shift());) {
      const { receipt } = parcel;
      parcel.resume((line, entry) => this.begin(line, entry, receipt));
    }
    this.advancing = false;
    if (this.fault === FULL && this.waiting.count === 0) this.setFault(undefined);
  }

  protected giveUp(failure: Failure = CLOSED): void {
    const unanswered = [...this.owed, ...this.waiting.take()];
    this.owed.clear();
    for (const { receipt } of unanswered) receipt(failure);
  }
}
