// OpenTelemetry keeps its state under registered symbols, so this needs no dependency on it.

interface Context {
  getValue(key: symbol): unknown;
  setValue(key: symbol, value: unknown): Context;
}

interface Api {
  readonly context?: { active(): Context; with<Result>(context: Context, work: () => Result): Result };
}

const API = Symbol.for('opentelemetry.js.api.1');
const SPAN = Symbol.for('OpenTelemetry Context Key SPAN');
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
  const manager = (globalThis as { [API]?: Api })[API]?.context;
  if (manager === undefined) return asItIs;
  const active = manager.active();
  const span = (active.getValue(RPC_METADATA) as { span?: unknown } | undefined)?.span;
  if (span === undefined) return asItIs;
  const context = active.setValue(SPAN, span);
  return (work) => manager.with(context, work);
}
