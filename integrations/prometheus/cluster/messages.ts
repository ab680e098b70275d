import type { Cluster } from 'node:cluster';
import type { MetricSnapshot } from '../snapshots.js';

export const ASK = 'logweir:metrics:ask';
export const REPORT = 'logweir:metrics:report';

/** From the primary: it wants all of a worker's metrics now, and its changes from now on. */
export interface Ask {
  readonly type: typeof ASK;
  readonly id: number;
}

/** From a worker. Its values are totals, so a report that is lost or repeated does no harm. */
export interface Report {
  readonly type: typeof REPORT;
  /** Changes when the worker's counts start afresh, in another registry. */
  readonly run: string;
  readonly openMetrics: boolean;
  readonly readings: readonly MetricSnapshot[];
  /** The `Ask` that it answers. Without one, it has only the series that have changed. */
  readonly answers?: number | undefined;
  /** Why the application's own metrics are missing from an answer. */
  readonly error?: string | undefined;
}

export function isOfType<Message extends Ask | Report>(message: unknown, type: Message['type']): message is Message {
  return (Object(message) as Partial<Message>).type === type;
}

/** Loaded only when it is needed. */
export function loadCluster(): Cluster {
  return process.getBuiltinModule('node:cluster') as unknown as Cluster;
}

/** A closed channel is no fault: the process at its other end has gone. Without a callback it would be an event. */
export const IGNORE_CLOSED = (): void => undefined;
