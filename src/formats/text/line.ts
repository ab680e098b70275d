import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';
import type { Content, LogEntry, Merged } from '../../core/pipeline/entry.js';
import { freeName } from '../../core/values/objects.js';
import type { ByteBuffer } from '../../delivery/bytes.js';
import { fitLine } from '../fit.js';
import type { Layout } from '../layout.js';

/** An entry as plain data, for a text format to lay out. A line of another logger's may lack its time or name. */
export interface Line extends Content {
  readonly time: number | undefined;
  readonly level: number;
  readonly logger: string | undefined;
  readonly caller: string | undefined;
}

export interface LineEncoder {
  /** With the `merged` fields that the caller has read already, no getter runs again. */
  encode(entry: LogEntry, out: ByteBuffer, merged?: Merged): void;
}

/** The encoder of a text format. `render` gives the line without its ending, and may be called again with less. */
export function textEncoder(layout: Layout<string>, render: (line: Line) => string): LineEncoder {
  return {
    encode(entry, out, merged) {
      const { time, level, source } = entry;
      const caller = entry.caller && layout.caller(entry.caller);
      const renderContent = ({ message, stack, fields, truncated }: Content): string => {
        const line = { time, level, logger: source.name, caller, message, stack, fields, truncated };
        return render(withFreeNames(line, layout)) + layout.lineEnding;
      };
      out.text(fitLine(entry, layout, renderContent, merged));
    },
  };
}

/** The line with `field_` before each field that has the key of one of its own parts. */
function withFreeNames(line: Line, { keys }: Layout): Line {
  const { fields } = line;
  const own = [keys.time, keys.level, keys.logger, keys.message];
  if (line.caller !== undefined) own.push(keys.caller);
  if (line.stack !== undefined) own.push(keys.stack);
  if (line.truncated) own.push('truncated');
  if (!own.some((key) => key !== undefined && fields.has(key))) return line;
  const renamed = new Map<string, PlainValue>();
  const taken = (name: string): boolean => own.includes(name) || fields.has(name) || renamed.has(name);
  for (const [key, value] of fields) renamed.set(own.includes(key) ? freeName(key, taken) : key, value);
  return { ...line, fields: renamed };
}

/** Whether a value is an object with members, rather than a list or a single value. */
export function isMembers(value: PlainValue | undefined): value is PlainFields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
