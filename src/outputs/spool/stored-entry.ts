import type { CallSite } from '../../core/call-site.js';
import type { Origin } from '../../core/contracts/entry.js';
import type { PlainFields } from '../../core/contracts/fields.js';
import { LoggerTree } from '../../core/loggers/tree.js';
import { LogEntry, type EntrySource } from '../../core/pipeline/entry.js';
import { DEFAULT_LIMITS, FieldSet } from '../../core/values/field-set.js';
import type { Ack } from '../../delivery/base-sink.js';
import { keepSpan, spanOf, type SpanIds } from '../../util/otel-context.js';
import { QueuedLine } from '../backlog.js';
import { recordOf } from '../lines.js';
import type { StoredLine } from './format.js';

/** What is stored only for a sink that `readsEntry`. */
interface Content {
  readonly message: string;
  readonly fields: PlainFields;
  readonly origin: Origin;
  readonly caller?: CallSite | undefined;
  readonly stack?: string | undefined;
  readonly span?: SpanIds | undefined;
}

type Facts = readonly [
  time: number,
  level: number,
  logger: string,
  depth: number,
  trace?: readonly [traceId: string, spanId: string, traceFlags: number] | null,
  content?: Content,
];

const MAX_SOURCES = 1000;
/** What is stored has been censored and cut already. */
const AS_STORED = { ...DEFAULT_LIMITS, depth: 1000, lineBytes: 2 ** 30, redactor: undefined };
const ignore = (): void => undefined;

/** Loggers that have only a name. The process that logged the lines may be gone. */
let known: { readonly tree: LoggerTree; readonly sources: Map<string, EntrySource> } | undefined;

/** What a sink can learn of a line's entry. It is read as a sink would read it, and so is censored. */
export function factsOf({ time, level, logger, depth, trace, held }: QueuedLine): Facts {
  const ids = trace ? ([trace.traceId, trace.spanId, trace.traceFlags] as const) : null;
  if (held === undefined) return ids ? [time, level, logger.name, depth, ids] : [time, level, logger.name, depth];
  const { message, origin, caller, stack } = held;
  return [
    time,
    level,
    logger.name,
    depth,
    ids,
    { message, fields: held.fields(), origin, caller, stack, span: spanOf(held) },
  ];
}

export function restore({ facts, line }: StoredLine, hold: boolean, ack: Ack): QueuedLine {
  const [time, level, logger, depth, ids, content] = facts as Facts;
  const entry = new LogEntry(sourceOf(logger), time, level, undefined, undefined);
  if (ids) entry.trace = { traceId: ids[0], spanId: ids[1], traceFlags: ids[2] };
  if (content) {
    entry.message = content.message;
    entry.snapshot = FieldSet.of(content.fields);
    entry.origin = content.origin;
    entry.site = { caller: content.caller, stack: content.stack };
  } else if (hold) {
    // It was stored for a sink that reads only lines. The present one may read only entries.
    entry.message = new TextDecoder().decode(recordOf(line));
  }
  const item = new QueuedLine(line, entry, hold, ack, undefined, depth);
  if (item.held) keepSpan(item.held, content?.span);
  return item;
}

function sourceOf(name: string): EntrySource {
  if (known === undefined || known.sources.size > MAX_SOURCES) known = { tree: new LoggerTree(), sources: new Map() };
  let source = known.sources.get(name);
  if (source === undefined) {
    const logger = known.tree.getLogger(name);
    source = { name, logger, fields: undefined, options: AS_STORED, admit: ignore, writer: { write: ignore } };
    known.sources.set(name, source);
  }
  return source;
}
