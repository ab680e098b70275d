import type { MiddlewareStats } from '../../../src/index.js';

/** What the shipped middleware says of itself, added up over all that has the same name. */
export interface Statuses {
  /** The names of all alert rules. */
  readonly rules: string[];
  readonly firing: { readonly name: string; readonly logger: string }[];
  readonly notifiers: Map<string, { queued: number; failed: number }>;
  /** Entries that recorders hold, if there is one. */
  held: number | undefined;
}

/** Anybody's middleware may be named `alert` or `recorder`, so no status is taken on trust. */
export function readStatuses(middleware: readonly MiddlewareStats[]): Statuses {
  const found: Statuses = { rules: [], firing: [], notifiers: new Map(), held: undefined };
  for (const { name, status = {} } of middleware) {
    if (name === 'recorder') found.held = (found.held ?? 0) + numberOf(status.held);
    if (name !== 'alert') continue;
    for (const rule of listOf(status.rules)) found.rules.push(String(rule));
    for (const { name, logger } of recordsOf(status.firing))
      found.firing.push({ name: String(name), logger: String(logger) });
    for (const notifier of recordsOf(status.notifiers)) {
      // Alertmanager has a queue for each of its instances.
      for (const { name, queued, failed } of recordsOf(notifier.instances ?? [notifier])) {
        const sum = found.notifiers.get(String(name)) ?? { queued: 0, failed: 0 };
        found.notifiers.set(String(name), {
          queued: sum.queued + numberOf(queued),
          failed: sum.failed + numberOf(failed),
        });
      }
    }
  }
  return found;
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

function recordsOf(value: unknown): Record<string, unknown>[] {
  return listOf(value).map(recordOf);
}

export function recordOf(value: unknown): Record<string, unknown> {
  return Object(value) as Record<string, unknown>;
}

export function numberOf(value: unknown): number {
  return typeof value === 'number' && value >= 0 ? value : 0;
}
