import type { Trace } from '../../core/contracts/entry.js';
import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';
import { freeName, put } from '../../core/values/objects.js';
import { isMembers } from '../../formats/text/line.js';
import { placeOf } from './paths.js';
import type { Shape } from './shapes.js';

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
  ['@tr', ['trace_id', same]],
  ['@sp', ['span_id', same]],
  ['@x', ['stack', same]],
  ['service.name', ['service', same]],
  ['log.origin', ['caller', (origin) => place(isMembers(origin) ? origin.file : undefined, 'name')]],
  ['logging.googleapis.com/trace', ['trace_id', last]],
  ['logging.googleapis.com/spanId', ['span_id', same]],
  ['logging.googleapis.com/trace_sampled', ['trace_flags', (sampled) => (sampled === true ? '01' : '00')]],
  ['logging.googleapis.com/sourceLocation', ['caller', (site) => place(site, 'file')]],
]);

/** What comes before the members of an error in ECS and Datadog, and in OpenTelemetry. */
const ERROR_PREFIXES = ['error.', 'exception.'].map((prefix) => ({ prefix, message: `${prefix}message` }));
const ERROR_NAMES = new Map([
  ['kind', 'type'],
  ['stack_trace', 'stack'],
  ['stacktrace', 'stack'],
]);

const FOREIGN_KEYS = new Set([...ALIASES.keys(), ...ERROR_PREFIXES.map(({ message }) => message), 'stack_trace']);

/** Brings up the fields that a shape keeps in an object, and adds those that a wrapper took out of the line. */
export function liftFields(fields: FieldMap, { lift, flatten }: Shape, outer: FieldMap | undefined): void {
  for (const path of lift ?? flatten ?? []) {
    const key = placeOf([...fields.keys()], path)?.key ?? path;
    const members = fields.get(key);
    if (!isMembers(members)) continue;
    fields.delete(key);
    for (const [member, value] of Object.entries(members)) {
      const name = lift ? member : `${key}.${member}`;
      fields.set(fields.has(name) ? freeName(name, (it) => fields.has(it)) : name, value);
    }
  }
  for (const [key, value] of outer ?? []) if (!fields.has(key)) fields.set(key, value);
}

/** A line's fields under the names that logweir gives them, so that middleware and filters find them. */
export function normalizeFields(given: FieldMap): FieldMap {
  if (!hasForeignKey(given)) return given;
  const fields: FieldMap = new Map();
  const prefix = given.has('err') ? undefined : ERROR_PREFIXES.find(({ message }) => given.has(message))?.prefix;
  const error: PlainFields = {};
  for (const [key, value] of given) {
    const [name, restore] = ALIASES.get(key) ?? [];
    const restored = restore?.(value);
    if (name !== undefined && restored !== undefined && !given.has(name) && !fields.has(name)) {
      fields.set(name, restored);
    } else if (prefix !== undefined && key.startsWith(prefix)) {
      const member = key.slice(prefix.length);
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

/** Most lines have none, and need no copy. */
function hasForeignKey(fields: FieldMap): boolean {
  for (const key of fields.keys()) if (FOREIGN_KEYS.has(key)) return true;
  return false;
}

function hex(value: PlainValue | undefined, digits: number): string | undefined {
  const text = typeof value === 'string' || typeof value === 'number' ? String(value).trim().toLowerCase() : '';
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
