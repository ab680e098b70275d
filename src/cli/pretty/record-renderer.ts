import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';
import { DEFAULT_LIMITS } from '../../core/values/field-set.js';
import { Serializer } from '../../core/values/serializer.js';
import type { FormatOptions } from '../../formats/layout.js';
import { prettyLayout, prettyRenderer } from '../../formats/pretty/render.js';
import type { Palette } from '../../formats/text/colors.js';
import { safeJson } from '../../formats/text/escape.js';
import type { FieldMap } from '../input/fields.js';
import { toRecord, type LogRecord } from '../input/record.js';
import { TimeReader } from '../input/times.js';

/** Shows records as the pretty format shows entries, each with its newline. */
export function recordRenderer(paint: Palette, options: FormatOptions = {}): (record: LogRecord) => string {
  const render = prettyRenderer(prettyLayout(options), paint);
  return ({ time, level, logger, message, fields: given }) => {
    const { fields, truncated } = withinDepth(given);
    const caller = takeText(fields, 'caller');
    const stack = takeText(fields, 'stack') ?? takeText(fields, 'stacktrace');
    const known = typeof time === 'number' ? time : undefined;
    return `${render({ time: known, level, logger, message, caller, stack, fields, truncated })}\n`;
  };
}

/** One parsed JSON line as the pretty format shows it, with its newline. */
export function prettyLine(line: PlainFields, paint: Palette): string {
  const record = toRecord(line, new TimeReader());
  return record === undefined ? `${safeJson(line)}\n` : recordRenderer(paint)(record);
}

/** A copy of the fields that nests no deeper than an entry's would: a file's lines can nest without end. */
function withinDepth(given: FieldMap): { fields: FieldMap; truncated: boolean } {
  const { depth } = DEFAULT_LIMITS;
  const serializer = new Serializer({ depth, lineBytes: Infinity, resolve: (it) => it, duration: (it) => it });
  const fields: FieldMap = new Map();
  for (const [key, value] of given) fields.set(key, serializer.field(key, value) as PlainValue);
  if (serializer.truncated && fields.get('truncated') === true) fields.delete('truncated');
  return { fields, truncated: serializer.truncated };
}

function takeText(fields: FieldMap, key: string): string | undefined {
  const value = fields.get(key);
  return typeof value === 'string' && fields.delete(key) ? value : undefined;
}
