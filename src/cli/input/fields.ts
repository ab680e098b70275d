import type { Trace } from '../../core/contracts/entry.js';
import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';
import { put } from '../../core/values/objects.js';
import { isMembers } from '../../formats/text/line.js';

export type FieldMap = Map<string, PlainValue>;

const last = (value: PlainValue): PlainValue => (typeof value === 'string' ? (value.split('/').at(-1) ?? '') : value);
const same = (value: PlainValue): PlainValue => value;

function place(site: PlainValue | undefined, file: string): PlainValue | undefined {
  if (!isMembers(site)) return undefined;
  const { [file]: name, line } = site;
  return typeof name === 'string' && typeof line !== 'object' ? `${name}:${String(line)}` : undefined;
}

/** What the presets and other loggers call logweir's fields, and how to get each value back. */
const ALIASES = new Map<string, readonly [name: string, restore: (value: PlainValue) => PlainValue | undefined]>([
  ['trace.id', ['trace_id', same]],
  ['traceId', ['trace_id', same]],
  ['span.id', ['span_id', same]],
  ['spanId', ['span_id', same]],
  ['service.name', ['service', same]],
  ['log.origin', ['caller', (origin) => place(isMembers(origin) ? origin.file : undefined, 'name')]],
  ['logging.googleapis.com/trace', ['trace_id', last]],
  ['logging.googleapis.com/spanId', ['span_id', same]],
  ['logging.googleapis.com/trace_sampled', ['trace_flags', (sampled) => (sampled === true ? '01' : '00')]],
  ['logging.googleapis.com/sourceLocation', ['caller', (site) => place(site, 'file')]],
]);

const ERROR_PREFIX = 'error.';
const ERROR_NAMES = new Map([
  ['kind', 'type'],
  ['stack_trace', 'stack'],
]);

/** A line's fields under the names that logweir gives them, so that middleware and filters find them. */
export function normalizeFields(given: FieldMap): FieldMap {
  const fields: FieldMap = new Map();
  const error: PlainFields | undefined = given.has('error.message') && !given.has('err') ? {} : undefined;
  for (const [key, value] of given) {
    const [name, restore] = ALIASES.get(key) ?? [];
    const restored = restore?.(value);
    if (name !== undefined && restored !== undefined && !given.has(name) && !fields.has(name)) {
      fields.set(name, restored);
    } else if (error !== undefined && key.startsWith(ERROR_PREFIX)) {
      const member = key.slice(ERROR_PREFIX.length);
      put(error, ERROR_NAMES.get(member) ?? member, value);
      fields.set('err', error);
    } else fields.set(key, value);
  }
  const err = fields.get('err');
  const stack = fields.get('stack_trace');
  if (isMembers(err) && err.stack === undefined && typeof stack === 'string' && fields.delete('stack_trace')) {
    fields.set('err', { ...err, stack });
  }
  return fields;
}

function hex(value: PlainValue | undefined, digits: number): string | undefined {
  const text = typeof value === 'string' ? value.trim().toLowerCase() : '';
  return text.length === digits && /^[\da-f]+$/.test(text) ? text : undefined;
}

/** The line's trace. One without flags counts as sampled, so that missing flags never cause a drop. */
export function traceOf(fields: FieldMap): Trace | undefined {
  const traceId = hex(fields.get('trace_id'), 32);
  if (traceId === undefined || !/[^0]/.test(traceId)) return undefined;
  const flags = fields.get('trace_flags');
  return {
    traceId,
    spanId: hex(fields.get('span_id'), 16) ?? '0'.repeat(16),
    traceFlags: typeof flags === 'number' ? flags : parseInt(hex(flags, 2) ?? '01', 16),
  };
}

/** The id of the line's request, as `requestLogger`, Fastify, pino-http and others name it. */
export function requestOf(fields: FieldMap): string | undefined {
  const req = fields.get('req');
  const named = fields.get('request_id') ?? fields.get('requestId') ?? fields.get('reqId') ?? fields.get('req_id');
  const id = named ?? (isMembers(req) ? req.id : undefined);
  return (typeof id === 'string' && id !== '') || typeof id === 'number' ? String(id) : undefined;
}
