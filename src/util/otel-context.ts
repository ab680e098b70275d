// OpenTelemetry's API keeps its state under registered symbols, so that every copy of it finds them. So can logweir,
// with no dependency on it.

import { isInItsCall } from './otel-record.js';

interface Context {
  getValue(key: symbol): unknown;
  setValue(key: symbol, value: unknown): Context;
  deleteValue(key: symbol): Context;
}

interface ContextManager {
  active(): Context;
  with<Result>(context: Context, work: () => Result): Result;
}

export interface SpanIds {
  readonly traceId: string;
  readonly spanId: string;
  readonly traceFlags: number;
}

const API = Symbol.for('opentelemetry.js.api.1');
export const SPAN = Symbol.for('OpenTelemetry Context Key SPAN');
const SUPPRESS_TRACING = Symbol.for('OpenTelemetry SDK Context Key SUPPRESS_TRACING');

const kept = new WeakMap<object, SpanIds>();

export function contextManager(): ContextManager | undefined {
  return (globalThis as { [API]?: { context?: ContextManager } })[API]?.context;
}

function contextOf(values: Readonly<Record<symbol, unknown>>): Context {
  return {
    getValue: (key) => values[key],
    setValue: (key, value) => contextOf({ ...values, [key]: value }),
    deleteValue: (key) => contextOf({ ...values, [key]: undefined }),
  };
}

/** Runs `work` in a context that makes no span, and has none of the user's trace or baggage to send along. */
export function untraced<Result>(work: () => Result): Result {
  const manager = contextManager();
  return manager === undefined ? work() : manager.with(contextOf({ [SUPPRESS_TRACING]: true }), work);
}

/** The ids of the span in which an entry was logged. They may be those of no valid span. */
export function spanOf(entry: { readonly held: boolean; readonly origin: string }): SpanIds | undefined {
  if (!isInItsCall(entry)) return kept.get(entry);
  return (contextManager()?.active().getValue(SPAN) as { spanContext(): SpanIds } | undefined)?.spanContext();
}

/** Notes the span of an entry that is held, for a sink that gets it when another span is active, or none. */
export function keepSpan(held: object, span: SpanIds | undefined): void {
  if (span) kept.set(held, { traceId: span.traceId, spanId: span.spanId, traceFlags: span.traceFlags });
}
