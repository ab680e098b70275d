import { shared } from '../../util/globals.js';
import type { Scope } from '../contracts/entry.js';

// By the time that an error is known to be uncaught, the scope that threw it is no longer active. These notes find it.

const notes = shared('crash-origin', () => ({
  /** The scope that an exception has left in this tick. */
  unwound: undefined as Scope | undefined,
  /** The scope that each error first rejected. */
  rejected: new WeakMap<object, Scope>(),
}));

export function noteUnwound(scope: Scope): void {
  if (notes.unwound === undefined) void Promise.resolve().then(() => (notes.unwound = undefined));
  notes.unwound = scope;
}

export function noteRejected(scope: Scope, error: unknown): void {
  if (typeof error === 'object' && error !== null && !notes.rejected.has(error)) notes.rejected.set(error, scope);
}

export function scopeOfCrash(error: unknown, active: Scope | undefined): Scope | undefined {
  return notes.rejected.get(error as object) ?? active ?? notes.unwound;
}
