import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';
import { isMembers } from '../../formats/text/line.js';
import { valueAt } from './paths.js';

/** Below this depth a value stays as OTLP has it. */
const MAX_DEPTH = 32;

/** An OTLP log record with plain values, and with the name of its scope and service. */
export function fromOtlp(record: PlainValue, [, resource, scope]: readonly PlainValue[]): PlainValue {
  const at = (path: string): PlainValue | undefined => present(valueAt(record, path));
  const traced = at('traceId') !== undefined;
  const members = {
    timeUnixNano: at('timeUnixNano') ?? at('observedTimeUnixNano') ?? '',
    severityText: at('severityText'),
    severityNumber: at('severityNumber'),
    'scope.name': present(valueAt(scope, 'scope.name')),
    body: at('body') === undefined ? undefined : plain(at('body'), 0),
    eventName: at('eventName'),
    attributes: keyValues(at('attributes'), 0),
    service: keyValues(valueAt(resource, 'resource.attributes'), MAX_DEPTH - 1)['service.name'],
    trace_id: at('traceId'),
    span_id: at('spanId'),
    trace_flags: traced && typeof at('flags') === 'number' ? (Number(at('flags')) & 1 ? '01' : '00') : undefined,
  };
  return Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined)) as PlainFields;
}

/** Protobuf has no absent values, only empty ones. */
function present(value: PlainValue | undefined): PlainValue | undefined {
  return value === '' || value === 0 || value === '0' ? undefined : value;
}

function keyValues(list: PlainValue | undefined, depth: number): PlainFields {
  const pairs = Array.isArray(list) ? list.filter(isMembers) : [];
  return Object.fromEntries(pairs.map(({ key, value }) => [typeof key === 'string' ? key : '', plain(value, depth)]));
}

/** An `AnyValue` has one member, which is named for its type. */
function plain(any: PlainValue | undefined, depth: number): PlainValue {
  if (!isMembers(any) || depth >= MAX_DEPTH) return any ?? null;
  const [type, value = null] = Object.entries(any)[0] ?? [];
  const values = valueAt(value, 'values');
  if (type === 'kvlistValue') return keyValues(values, depth + 1);
  if (type === 'arrayValue') return Array.isArray(values) ? values.map((item) => plain(item, depth + 1)) : [];
  return type === 'intValue' && typeof value === 'string' && Number.isSafeInteger(+value) ? +value : value;
}
