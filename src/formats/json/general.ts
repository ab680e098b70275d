import type { PlainValue } from '../../core/contracts/fields.js';
import type { Content, LogEntry } from '../../core/pipeline/entry.js';
import { freeName } from '../../core/values/objects.js';
import { fitLine } from '../fit.js';
import type { Layout } from '../layout.js';

/** What a back end wants of a JSON line beyond `Layout`. */
export interface Dialect {
  /** Members of every line, after the message. */
  readonly constants?: Readonly<Record<string, PlainValue>>;
  /** Top-level fields that are written as other members. Undefined, for a value that does not fit, keeps the field. */
  readonly rewrites?: ReadonlyMap<
    string,
    (value: PlainValue) => Readonly<Record<string, PlainValue | undefined>> | undefined
  >;
}

export type Pair = readonly [key: string, value: PlainValue | bigint];

/** `,"key":value` for each pair. */
export function memberText(pairs: Iterable<Pair>): string {
  let text = '';
  for (const [key, value] of pairs)
    text += `,${JSON.stringify(key)}:${typeof value === 'bigint' ? String(value) : JSON.stringify(value)}`;
  return text;
}

/** The pair, or none if the part has no key or no value. */
export function part(key: string | undefined, value: Pair[1] | undefined): Pair[] {
  return key === undefined || value === undefined ? [] : [[key, value]];
}

/** Fields under the names they have on a line where the format itself writes the keys `own`. */
export function placeFields(
  fields: ReadonlyMap<string, PlainValue>,
  own: readonly string[],
  { rewrites }: Dialect,
): Pair[] {
  const taken = new Set(own);
  const rewritten = new Map<string, Pair[]>();
  for (const [key, rewrite] of rewrites ?? []) {
    const value = fields.get(key);
    const members = value === undefined ? undefined : rewrite(value);
    if (members === undefined) continue;
    const pairs = Object.entries(members).flatMap(([name, it]) => part(name, it));
    rewritten.set(key, pairs.map(claim));
  }

  function claim([key, value]: Pair): Pair {
    const name = taken.has(key) ? freeName(key, (free) => taken.has(free) || fields.has(free)) : key;
    taken.add(name);
    return [name, value];
  }

  return [...fields].flatMap((pair) => rewritten.get(pair[0]) ?? [claim(pair)]);
}

/** The line of any entry, by way of plain data. It is the definition that the byte path must agree with. */
export function generalLine(entry: LogEntry, layout: Layout, dialect: Dialect): string {
  const { keys } = layout;
  return fitLine(entry, layout, ({ message, stack, fields, truncated }: Content) => {
    const head = [
      ...part(keys.time, layout.time(entry.time)),
      ...part(keys.level, layout.level(entry.level)),
      ...part(keys.logger, entry.source.name.toWellFormed()),
      ...part(keys.message, message),
      ...Object.entries(dialect.constants ?? {}),
      ...part(keys.caller, entry.caller && layout.caller(entry.caller)),
    ];
    const tail = [...part(keys.stack, stack), ...part('truncated', truncated || undefined)];
    const own = [...head, ...tail].map(([key]) => key);
    return `{${memberText([...head, ...placeFields(fields, own, dialect), ...tail]).slice(1)}}${layout.lineEnding}`;
  });
}
