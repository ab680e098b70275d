import type { Host, Trace } from '../../../src/index.js';
import type { FinishedRequest } from '../requests.js';

const TRACE_ID = /^[\da-f]{32}$/;
const SPAN_ID = /^[\da-f]{16}$/;

/** Censors the labels and exemplars that are not read from an entry, for every registry that feeds the metrics. */
export class LabelCensor {
  constructor(private readonly running: ReadonlySet<{ readonly host: Host }>) {}

  /** Text as a line shows it under `key`. */
  text(key: string, text: string): string {
    let shown = text;
    for (const { host } of this.running) shown = host.redact(key, shown);
    return shown;
  }

  /** A request with its texts censored. A route can hold a token, as that of a bot's webhook does. */
  request(request: FinishedRequest): FinishedRequest {
    const { route, errorType } = request;
    return {
      ...request,
      route: route && this.text('route', route),
      errorType: errorType && this.text('type', errorType),
    };
  }

  /** Whether a trace may be an exemplar. `openScope` takes any text for ids, and one bad exemplar fails a whole scrape. */
  allows({ traceId, spanId }: Trace): boolean {
    const areIds = TRACE_ID.test(traceId) && SPAN_ID.test(spanId);
    return areIds && this.text('trace_id', traceId) === traceId && this.text('span_id', spanId) === spanId;
  }
}
