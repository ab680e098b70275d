import type { Entry, Trace } from '../../../src/index.js';
import type { FinishedRequest } from '../requests.js';

const TRACE_ID = /^[\da-f]{32}$/;
const SPAN_ID = /^[\da-f]{16}$/;

/**
 * Shows values as a line would. Middleware reaches the censors only by reading an entry, so this keeps a copy of one,
 * sets a value on it and reads it back.
 */
export class LabelCensor {
  private probe: Entry | undefined = undefined;

  /** From now on, applies the censors that `entry` is under. */
  follow(entry: Entry): void {
    this.probe = entry.hold();
  }

  /** Text as a line shows it under `key`. */
  text(key: string, text: string): string {
    const { probe } = this;
    if (probe === undefined) return text;
    probe.set(key, text);
    const shown = probe.get(key);
    return typeof shown === 'string' ? shown : '';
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
