import type { Fields } from './contracts/fields.js';

/** Drops under further reasons are counted as `other`. */
const MAX_REASONS = 100;

/** How the parts of a registry say that something went wrong: they report errors, and count what they drop. */
export class Diagnostics {
  readonly drops = new Map<string, number>();

  constructor(readonly report: (error: Error) => void) {}

  drop(reason: string, count = 1): void {
    const key = this.drops.size < MAX_REASONS || this.drops.has(reason) ? reason : 'other';
    this.drops.set(key, (this.drops.get(key) ?? 0) + count);
  }

  dropRecursion(): void {
    this.drop('recursion');
    this.report(
      new Error('a middleware, a sink or a value logs whenever it is used; the innermost entries are dropped'),
    );
  }
}

/** Logs an entry of the logger `logweir`, after the entry that is being handled. */
export type Notify = (level: number, message: string, fields?: Fields) => void;
