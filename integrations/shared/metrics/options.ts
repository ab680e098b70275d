import type { Entry, LevelOption, LoggerPatterns } from '../../../src/index.js';

/** Which entries a metric is made of. All that is given must hold. */
export interface MetricMatch {
  /** Those of the loggers that these patterns cover. */
  readonly loggers?: LoggerPatterns | undefined;
  /** Those from this level up. */
  readonly level?: LevelOption | undefined;
  /** Those with exactly this message. */
  readonly message?: string | undefined;
}

/**
 * A metric made of log entries. Prometheus and OpenTelemetry take the same definition.
 *
 * - Only entries that their logger's level lets through are counted. A metric made of debug entries moves while debug
 *   is on, or when the recorder releases them.
 * - A value is skipped if it is missing, is no finite number, or is negative outside a gauge. The middleware's status
 *   counts those as `skipped`.
 * - A missing label is empty, an object is `[object]`, and text is cut at 128 characters.
 * - A metric stays for as long as its registry or provider. `configure` refuses to change its type, unit, labels or
 *   buckets.
 */
export interface MetricDefinition {
  /** A counter adds the values up, a histogram sorts them into buckets, and a gauge keeps the latest. */
  readonly type: 'counter' | 'histogram' | 'gauge';
  /** Such as `shop.query.duration`. Prometheus gets underscores, then the unit and a counter's `_total`. */
  readonly name: string;
  /** What it measures. The default is its name. */
  readonly help?: string | undefined;
  /** Such as `s`, `By` or `{order}`. With `s`, a field whose name ends in `_ms` is converted. */
  readonly unit?: string | undefined;
  /** The entries that it is made of. The default is all but logweir's own notices. */
  readonly match?: MetricMatch | ((entry: Entry) => boolean) | undefined;
  /** The field that holds the number, such as `total` or `cart.total`. A counter without one counts entries. */
  readonly value?: string | undefined;
  /** The fields that are its labels, or a field for each label's name. `logger` and `level` are the entry's own. */
  readonly labels?: readonly string[] | Readonly<Record<string, string>> | undefined;
  /** A histogram's upper bounds, ascending. The default suits its unit. */
  readonly buckets?: readonly number[] | undefined;
}

/**
 * The options that `prometheusMetrics` and `otelMetrics` share.
 *
 * These hold for both:
 *
 * - Nothing is counted during `logweir replay`.
 * - Label values pass `redact`, but a logger's name is shown as it is, as on its lines. In every label, a tab or line
 *   break becomes a space, and any other control character becomes U+FFFD.
 * - When a logger's label or an output's error is gone, its series ends in Prometheus and shows 0 in OpenTelemetry.
 * - All six series of both counters of stories start at 0 once there is a recorder. Several recorders are added up.
 * - An output's counts are read when metrics are collected. If `configure` keeps this middleware object and replaces a
 *   sink with a new one of the same name, lines written around the change can be missing from them. The same goes for
 *   stories when it replaces a recorder. To lose neither, make the middleware anew in each `configure`.
 */
export interface MetricsOptions {
  /** Metrics of your own, made of entries. */
  readonly metrics?: readonly MetricDefinition[] | undefined;
  /**
   * Whether to report the duration of the requests that `requestLogger` sees. The default is true.
   *
   * A method that is not a standard one is labelled `_OTHER`. `OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS` replaces the
   * list of standard ones.
   */
  readonly requests?: boolean | undefined;
  /** How many loggers get series of their own. The default is 1,000 for Prometheus and 300 for OpenTelemetry. */
  readonly maxLoggers?: number | undefined;
  /** How many sets of label values the request duration and each of `metrics` may have. The default is 1,000. */
  readonly maxSeries?: number | undefined;
}

export const METRICS_OPTIONS = ['metrics', 'requests', 'maxLoggers', 'maxSeries'];
