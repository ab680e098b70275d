import type { Entry } from '../../src/index.js';
import { Buckets } from '../shared/buckets.js';
import { nameOf, signatureOf } from '../shared/failure-kind.js';
import type { AlertKind } from './notifier.js';

const MAX_KINDS = 20;
const MAX_KINDS_LISTED = 5;

/** The kinds of failure behind one alert: those in the window, and while it fires, all since. */
export class KindCounts {
  private readonly kinds = new Map<string, { readonly window: Buckets; sinceFiring: number }>();

  constructor(private readonly within: number) {}

  add(entry: Entry, now: number, firing: boolean): void {
    const name = nameOf(signatureOf(entry));
    let kind = this.kinds.get(name);
    if (kind === undefined) {
      // The rarest makes room, so that ever-new kinds cannot keep a frequent one out.
      if (this.kinds.size >= MAX_KINDS) this.kinds.delete(this.ranked(now, firing).at(-1)?.name ?? '');
      this.kinds.set(name, (kind = { window: new Buckets(this.within, now), sinceFiring: 0 }));
    }
    kind.window.add(now);
    kind.sinceFiring++;
  }

  /** When the alert fires, starts each kind's count from its count in the window. */
  fire(now: number): void {
    for (const kind of this.kinds.values()) kind.sinceFiring = kind.window.total(now);
  }

  top(now: number): AlertKind[] {
    return this.ranked(now, true)
      .filter(({ count }) => count > 0)
      .slice(0, MAX_KINDS_LISTED);
  }

  private ranked(now: number, firing: boolean): AlertKind[] {
    return [...this.kinds]
      .map(([name, { window, sinceFiring }]) => ({ name, count: firing ? sinceFiring : window.total(now) }))
      .sort((a, b) => b.count - a.count);
  }
}
