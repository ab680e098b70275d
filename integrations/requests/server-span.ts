import { contextManager, SPAN } from '../../src/util/otel-context.js';

/** Where the HTTP instrumentation leaves the server span for those of the frameworks. */
const RPC_METADATA = Symbol.for('OpenTelemetry SDK Context Key RPC_METADATA');

/** Runs `work` with a certain span active. */
export type InSpan = <Result>(work: () => Result) => Result;

const asItIs: InSpan = (work) => work();

/**
 * Captures the server span of the request that is arriving, if OpenTelemetry's HTTP instrumentation has made one.
 * The active span will not do: a framework's instrumentation gives each middleware and handler one of its own.
 */
export function captureServerSpan(): InSpan {
  const manager = contextManager();
  if (manager === undefined) return asItIs;
  const active = manager.active();
  const span = (active.getValue(RPC_METADATA) as { span?: unknown } | undefined)?.span;
  if (span === undefined) return asItIs;
  const context = active.setValue(SPAN, span);
  return (work) => manager.with(context, work);
}
