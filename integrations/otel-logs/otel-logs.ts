import type { Logger as OtelLogger, LoggerProvider } from '@opentelemetry/api-logs';
import { checkOptions, type Logger, type Sink } from '../../src/index.js';
import { demand } from '../../src/util/options.js';
import { MAX_SEVERITY } from '../../src/util/otel-record.js';
import { hasMethod } from '../shared/checks.js';
import { globalProvider, ROOT_CONTEXT } from './api.js';
import { toRecord } from './record.js';

/** Options of `otelLogs`. */
export interface OtelLogsOptions {
  /** Where records go. The default is the global provider, which may be registered later. */
  readonly loggerProvider?: { getLogger(name: string): object } | undefined;
}

/**
 * A sink that hands each entry to the OpenTelemetry logs API, with its logger's name as the scope. From there on,
 * batching and delivery are the SDK's. `flush` and `shutdown` flush the provider, and leave it running.
 *
 * An entry becomes a record like this:
 *
 * - The levels from trace to fatal are the severities 1, 5, 9, 13, 17 and 21, with the level's name as the text.
 * - The message is the body and the fields are the attributes, both after `redact`.
 * - `err` gives `exception.type`, `exception.message` and `exception.stacktrace`. Its other properties stay in `err`.
 * - The call site and the stack are `code.file.path`, `code.line.number` and `code.stacktrace`.
 * - The span at the call gives the trace id, span id and flags. A held or queued entry has that span only through
 *   `traceContext()`.
 *
 * An entry counts as written once the SDK has it. What the SDK then drops is not in `stats()`. By default it drops past
 * 2,048 queued records or 128 attributes, and after a failed export. Nothing is sent inside `process.exit()`.
 *
 * While no provider is running, entries are counted as dropped, or go to a `fallback`. Older versions of the API, whose
 * loggers have no `enabled()`, cannot tell.
 *
 * @example configure({ middleware: [traceContext()], outputs: [{ to: 'stdout:' }, { to: otelLogs() }] });
 */
export function otelLogs(options: OtelLogsOptions = {}): Sink {
  checkOptions(options, ['loggerProvider'], 'otelLogs');
  // The option's type names no package, since SDK 2 and SDK 3 have theirs in different ones.
  const loggerProvider = options.loggerProvider as LoggerProvider | undefined;
  const usable = loggerProvider === undefined || hasMethod(loggerProvider, 'getLogger');
  demand(usable, 'otelLogs: loggerProvider', 'an OpenTelemetry LoggerProvider');
  let provider: LoggerProvider | undefined;
  let scopes = new WeakMap<Logger, OtelLogger>();

  return {
    name: 'otelLogs',
    write(_line, entry) {
      const current = loggerProvider ?? globalProvider();
      if (current !== provider) [provider, scopes] = [current, new WeakMap()];
      const scope = scopes.get(entry.logger) ?? current.getLogger(entry.logger.name);
      scopes.set(entry.logger, scope);
      // The API would discard the record without a word. Throwing has it counted, or passed to a fallback.
      if (isDisabled(scope) && isDisabled(current.getLogger('logweir'))) {
        throw new Error('no OpenTelemetry logger provider is running');
      }
      scope.emit(toRecord(entry));
    },
    flush: () => (provider as { forceFlush?(): Promise<void> } | undefined)?.forceFlush?.(),
  };
}

const PROBE = { severityNumber: MAX_SEVERITY, context: ROOT_CONTEXT };

/** Whether the logger rejects every record. Older versions of the API cannot tell. */
function isDisabled(scope: Partial<OtelLogger>): boolean {
  return scope.enabled?.(PROBE) === false;
}
