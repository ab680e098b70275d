import type { Span } from '@opentelemetry/api';
import {
  checkOptions,
  toLevel,
  type Fields,
  type Host,
  type LevelOption,
  type MiddlewareObject,
  type Trace,
} from '../../src/index.js';
import { api } from './api.js';
import { addSpanEvent } from './span-events.js';

/** Options of `traceContext`. */
export interface TraceContextOptions {
  /**
   * Entries from this level up are also recorded on their span, as they leave the pipeline. By default none are.
   *
   * They are redacted, and a dropped entry makes no event. A span that has ended takes no more.
   *
   * - The event has the entry's time, and the message as its name. The level and logger are `log.level` and
   *   `log.logger`.
   * - With `err`, the name is `exception` and the message is in `log.message`. The error gives `exception.type`,
   *   `exception.message` and `exception.stacktrace`, and its other properties stay in `err`.
   * - Other fields become attributes, with objects and lists as JSON text.
   */
  readonly spanEvents?: LevelOption | undefined;
}

const FLAGS = Array.from({ length: 256 }, (_, flags) => flags.toString(16).padStart(2, '0'));

/**
 * Adds `trace_id`, `span_id` and `trace_flags` of the OpenTelemetry span that was active at the call. In a request
 * with no span, they are those of its `traceparent`.
 *
 * With OpenTelemetry's HTTP instrumentation, a request's own line always has the server span. A handler's lines have
 * the span that is active there, such as the one that the Express instrumentation makes.
 *
 * @example configure({ middleware: [traceContext({ spanEvents: 'error' })] });
 */
export function traceContext(options: TraceContextOptions = {}): MiddlewareObject {
  checkOptions(options, ['spanEvents'], 'traceContext');
  const { spanEvents } = options;
  const eventsFrom = spanEvents === undefined ? undefined : toLevel(spanEvents, 'traceContext: spanEvents');
  let prepare = (fields: Fields): Fields => fields;
  // Lines come in runs from one span, so remembering the latest saves most of the work and keeps nothing alive.
  let latest: Trace | undefined;
  let ids: Fields = {};

  return {
    name: 'traceContext',
    start(host) {
      prepare = (fields) => host.prepare(fields);
      host.traceWith(activeTrace(eventsFrom === undefined ? undefined : recordEvents(host, eventsFrom)));
    },
    handle(entry, next) {
      const { trace } = entry;
      if (trace !== undefined) {
        if (trace !== latest) {
          ids = prepare({ trace_id: trace.traceId, span_id: trace.spanId, trace_flags: FLAGS[trace.traceFlags & 255] });
          latest = trace;
        }
        entry.set(ids);
      }
      next(entry);
    },
  };
}

/** Gives the ids of the active span, and notes in `spans` whose they are. */
function activeTrace(spans: WeakMap<Trace, Span> | undefined): () => Trace | undefined {
  const tracing = api.trace;
  let latest: Trace | undefined;
  let checked: Trace | undefined;
  return () => {
    const span = tracing.getActiveSpan();
    if (span === undefined) return undefined;
    const context = span.spanContext();
    if (context !== latest) {
      latest = context;
      checked = tracing.isSpanContextValid(context) ? inLowerCase(context) : undefined;
      if (checked !== undefined && spans !== undefined && span.isRecording()) spans.set(checked, span);
    }
    return checked;
  };
}

/** Some propagators pass ids on in the letter case in which they came. */
function inLowerCase(trace: Trace): Trace {
  const traceId = trace.traceId.toLowerCase();
  const spanId = trace.spanId.toLowerCase();
  return traceId === trace.traceId && spanId === trace.spanId ? trace : { ...trace, traceId, spanId };
}

/** Finds a span by its entry's ids, since another may be active by the time that a held entry leaves. */
function recordEvents(host: Host, level: number): WeakMap<Trace, Span> {
  const spans = new WeakMap<Trace, Span>();
  host.observe((entry) => {
    if (entry.level < level || entry.trace === undefined) return;
    const span = spans.get(entry.trace);
    if (span?.isRecording()) addSpanEvent(span, entry);
  });
  return spans;
}
