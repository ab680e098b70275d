import type { Trace } from '../../core/contracts/entry.js';
import { Context, type Stopwatch } from '../../core/scope.js';
import { FieldSet } from '../../core/values/field-set.js';
import { isMembers } from '../../formats/text/line.js';
import { requestOf } from '../input/fields.js';
import type { LogRecord } from '../input/record.js';

const MOST_OPEN = 10_000;
const LONGEST_ID = 256;
/** A request whose last line never comes is over after this long without a line. */
const IDLE = 5 * 60_000;

/** The message of a request's last line from `requestLogger`, pino-http and Fastify. */
const LAST_MESSAGES = ['request', 'request completed', 'request errored', 'request aborted'];

/** The scopes of a log's requests, so that middleware which works by request sees what it would have seen. */
export class Requests {
  /** Longest idle first. */
  private readonly open = new Map<string, { readonly context: Context; readonly seen: number }>();
  private nextSweep = -Infinity;

  constructor(private readonly timer: Stopwatch) {}

  /** Runs `work` with the record's scope, if it has one, and ends that if this is the request's last line. */
  within(record: LogRecord, trace: Trace | undefined, now: number, work: (scope: Context | undefined) => void): void {
    if (now >= this.nextSweep || this.open.size >= MOST_OPEN) this.sweep(now);
    const id = requestOf(record.fields);
    if (id === undefined || id.length > LONGEST_ID) return work(undefined);
    const context = this.open.get(id)?.context ?? new Context(new FieldSet([], []), { timer: this.timer, trace });
    this.open.delete(id);
    work(context);
    if (LAST_MESSAGES.includes(record.message)) context.end(failed(record));
    else this.open.set(id, { context, seen: now });
  }

  /** A full table gives up a tenth at once, since finding the first of a map is slow after many deletions. */
  private sweep(now: number): void {
    const most = this.open.size >= MOST_OPEN ? 0.9 * MOST_OPEN : MOST_OPEN;
    this.nextSweep = now + 1000;
    for (const [id, { context, seen }] of this.open) {
      if (this.open.size <= most && now - seen < IDLE) return;
      this.open.delete(id);
      context.end(false);
    }
  }
}

function failed({ message, fields }: LogRecord): boolean {
  const response = fields.get('res');
  const status = fields.get('status_code') ?? (isMembers(response) ? response.statusCode : undefined);
  return /errored|aborted/.test(message) || fields.get('aborted') === true || Number(status) >= 500;
}
