import type { Stopwatch } from '../../core/clock.js';
import type { Scope, ScopeOutcome, Trace } from '../../core/contracts/entry.js';
import type { PlainValue } from '../../core/contracts/fields.js';
import { Context } from '../../core/scopes/context.js';
import { FieldSet } from '../../core/values/field-set.js';
import { isMembers } from '../../formats/text/line.js';
import { requestOf, type FieldMap } from '../input/fields.js';
import type { LogRecord } from '../input/record.js';

const MAX_OPEN = 10_000;
const MAX_ID_LENGTH = 256;
const MAX_METHOD_LENGTH = 32;
/** A request whose last line never comes is over after this long without a line. */
const IDLE = 5 * 60_000;

/** The message of a request's last line from `requestLogger`, pino-http and Fastify. */
const LAST_MESSAGES = ['request', 'request completed', 'request errored', 'request aborted'];

/** One request of the log. It times its own scope, since a request begins before its first line. */
class Request implements Stopwatch {
  readonly context: Context;
  /** The log's clock at its latest line. */
  seen: number;
  /** How long it took, once that is known. */
  took: number | undefined = undefined;

  constructor(
    private readonly clock: Stopwatch,
    readonly began: number,
    /** Fastify has the method only in a request's first line. */
    readonly method: string | undefined,
    trace: Trace | undefined,
  ) {
    this.seen = began;
    this.context = new Context(new FieldSet([], []), { clock: this, trace });
  }

  stopwatch(): number {
    return this.clock.stopwatch();
  }

  since(start: number): number {
    return this.took ?? this.clock.since(start);
  }
}

/** The scopes of a log's requests, so that middleware which works by request sees what it would have seen. */
export class Requests {
  /** Longest idle first. */
  private readonly open = new Map<string, Request>();
  private nextSweep = -Infinity;

  constructor(
    private readonly clock: Stopwatch,
    private readonly ended: (scope: Scope, outcome: ScopeOutcome) => void,
  ) {}

  /** Runs `work` with the record's scope, if it has one, and ends that if this is the request's last line. */
  within(record: LogRecord, trace: Trace | undefined, now: number, work: (scope: Context | undefined) => void): void {
    if (now >= this.nextSweep || this.open.size >= MAX_OPEN) this.sweep(now);
    const { fields, message } = record;
    const id = requestOf(fields);
    if (id === undefined || id.length > MAX_ID_LENGTH) return work(undefined);
    const request = this.open.get(id) ?? new Request(this.clock, now, methodOf(fields), trace);
    const last = LAST_MESSAGES.includes(message);
    this.open.delete(id);
    request.seen = now;
    if (last) request.took = numberOf(fields.get('duration_ms') ?? fields.get('responseTime'));
    work(request.context);
    if (!last) return void this.open.set(id, request);
    const outcome = outcomeOf(record, request);
    request.context.end(outcome);
    this.ended(request.context, outcome);
  }

  /**
   * Ends idle requests. A full table evicts a tenth at once, since finding a Map's first key is slow after many
   * deletions.
   */
  private sweep(now: number): void {
    const limit = this.open.size >= MAX_OPEN ? 0.9 * MAX_OPEN : MAX_OPEN;
    this.nextSweep = now + 1000;
    for (const [id, request] of this.open) {
      if (this.open.size <= limit && now - request.seen < IDLE) return;
      this.open.delete(id);
      // Time it up to its latest line, so that the idle wait does not make it look slow.
      request.took = request.seen - request.began;
      request.context.end(false);
    }
  }
}

function outcomeOf({ message, fields }: LogRecord, request: Request): ScopeOutcome {
  const statusCode = numberOf(fields.get('status_code') ?? memberOf(fields.get('res'), 'statusCode'));
  const aborted = message === 'request aborted' || fields.get('aborted') === true;
  const route = fields.get('route');
  return {
    failed: aborted || message === 'request errored' || (statusCode ?? 0) >= 500,
    aborted,
    method: methodOf(fields) ?? request.method,
    route: typeof route === 'string' ? route : undefined,
    statusCode,
  };
}

function methodOf(fields: FieldMap): string | undefined {
  const method = fields.get('method') ?? memberOf(fields.get('req'), 'method');
  return typeof method === 'string' && method.length <= MAX_METHOD_LENGTH ? method : undefined;
}

function memberOf(value: PlainValue | undefined, key: string): PlainValue | undefined {
  return isMembers(value) ? value[key] : undefined;
}

/** A number that is not negative, quoted or not. */
function numberOf(value: PlainValue | undefined): number | undefined {
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) && number >= 0 ? number : undefined;
}
