import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';
import { safeJson } from '../../formats/text/escape.js';
import { isMembers } from '../../formats/text/line.js';
import type { Layout, Layouts } from './layout.js';
import { fromRow, listIn } from './lists.js';
import { parseJson, parseObject } from './object.js';
import { behindPrefix, carriedLine, insideWrapper, isPartial, streamOf } from './outer.js';
import { parsePairs } from './pairs.js';
import { valueAt, valueIn } from './paths.js';
import { Pieces, type Joined } from './pieces.js';
import { guessPrefix, matchPrefix } from './prefixes.js';
import { BROKEN, noLevel, NOT_STRUCTURED, TOO_DEEP, TOO_LONG, type Problem } from './problems.js';
import { buildRecord, impliedLevel, ownLevel, UNWRAPPED, type Outer, type ReadRecord } from './record.js';
import type { TimeReader } from './times.js';
import type { Wrapper } from './wrappers.js';

const MAX_WRAPPERS = 12;
// eslint-disable-next-line no-control-regex -- the colours of Compose, PM2 and stern
const COLORS = /^[\ufeff\0]+|\x1b\[[\d;]*[mK]/g;

/** Text that is no entry. A blank line has no problem. */
export interface OtherText {
  readonly text: string;
  readonly problem: Problem | undefined;
}

export type Found = ReadRecord | OtherText;

export const isRecord = (found: Found | undefined): found is ReadRecord => found !== undefined && 'level' in found;

/** Finds the entries in a line, however its prefixes, records and lists nest. */
export class Unwrapper {
  private readonly pieces = new Pieces();

  constructor(
    private readonly layouts: Layouts,
    private readonly times: TimeReader,
  ) {}

  /** `shown` is what a person should see of the text if it turns out to have no keys. */
  text(text: string, outer: Outer = UNWRAPPED, shown = text): Found[] {
    const object = parseObject(text);
    if (object !== undefined) return this.object(object, outer, shown);
    if (outer.wrappers.length > MAX_WRAPPERS) return [{ text: shown, problem: TOO_DEEP }];
    const plain = text.replace(COLORS, '');
    if (!/[^\s\p{Cc}]/u.test(plain)) return [{ text: shown, problem: undefined }];
    if (plain !== text && /^\s*\{/.test(plain)) return this.text(plain, outer, shown);
    // jq prints a line as a JSON string unless it is given -r.
    const quoted = plain.startsWith('"{\\"') ? parseJson(plain) : undefined;
    if (quoted !== undefined) return this.value(quoted, within(outer, 'quotes'));

    const prefix = matchPrefix(plain);
    if (prefix !== undefined) {
      const inner = behindPrefix(outer, prefix, this.times);
      const stream = streamOf(inner, [prefix.stream]);
      if (prefix.partial !== undefined || (prefix.stream !== undefined && this.pieces.has(stream))) {
        return this.joined(this.pieces.add(stream, prefix.line, prefix.partial !== undefined, inner));
      }
      return this.text(prefix.line, inner, inner.level === outer.level ? shown : prefix.line);
    }
    const pairs = parsePairs(plain);
    if (pairs !== undefined) return this.object(pairs.object, within(outer, pairs.syntax), shown);
    const guess = guessPrefix(plain);
    const guessed = guess && this.entriesIn(guess.line, behindPrefix(outer, guess, this.times));
    if (guessed?.every(({ reading }) => reading.message !== null)) return guessed;

    const broken = /^\s*\{\s*"/.test(plain);
    if (broken || outer.level === undefined) return [{ text: shown, problem: broken ? BROKEN : NOT_STRUCTURED }];
    const line = { msg: shown };
    const record = buildRecord(line, this.layoutOf(line), outer.level, outer, this.times);
    return [{ ...record, reading: { ...record.reading, shape: 'plain text', message: 'the text' } }];
  }

  /** An element of a list, or what a record carries. */
  value(given: PlainValue, outer: Outer, shown?: string): Found[] {
    const value = fromRow(given);
    if (outer.wrappers.length > MAX_WRAPPERS) return [{ text: shown ?? '', problem: TOO_DEEP }];
    if (isMembers(value)) return this.object(value, outer, shown);
    if (Array.isArray(value)) return value.flatMap((element) => this.value(element, within(outer, 'a list')));
    const text = String(value).replace(/\r?\n$/, '');
    // A shipper that reads a pipe may get several lines at once. Plain text of several lines is one message.
    const [first = '', ...more] = text.split(/\r?\n/);
    const several = more.length > 0 && (parseObject(first) ?? parsePairs(first)) !== undefined;
    return (several ? [first, ...more] : [text]).flatMap((line) => this.text(line, outer));
  }

  /** What is left when the log ends. */
  end(): Found[] {
    return this.pieces.end().flatMap((line) => this.joined(line));
  }

  /** Whether a document is a list of records, and not an entry that happens to have a list among its fields. */
  isList(document: PlainValue | undefined): boolean {
    if (Array.isArray(document)) return this.isList(document.find(isMembers));
    return isMembers(document) && (this.recordsOf(document, this.layoutOf(document))?.records.length ?? 0) > 0;
  }

  object(object: PlainFields, outer: Outer, shown: string | undefined): Found[] {
    const layout = this.layoutOf(object);
    const own = ownLevel(object, layout);
    const isEntry = own !== undefined && layout.message.length > 0;
    for (const wrapper of layout.wrappers) {
      const found = isEntry && !wrapper.overEntry ? undefined : this.unwrap(wrapper, object, outer, own !== undefined);
      if (found !== undefined) return found;
    }
    const list = own === undefined ? this.recordsOf(object, layout) : undefined;
    // Where a wrapper has the level, a list under one plain key may be an entry's field. OTLP's nested ones may not.
    if (list !== undefined && (outer.level === undefined || list.paths.length > 1)) {
      const inner = { ...within(outer, list.name), unordered: list.unordered };
      return list.records.flatMap((record) => this.value(record, inner));
    }
    const level =
      (own?.place?.type === undefined ? own : (outer.takenLevel ?? own)) ?? impliedLevel(layout) ?? outer.level;
    if (level !== undefined) return [buildRecord(object, layout, level, outer, this.times)];
    const [place] = layout.level;
    return [
      { text: shown ?? jsonText(object), problem: noLevel(place && !place.type ? valueIn(object, place) : undefined) },
    ];
  }

  /** What a record carries, or undefined if it is no such wrapper after all. */
  private unwrap(wrapper: Wrapper, record: PlainFields, outer: Outer, hasLevel: boolean): Found[] | undefined {
    // An entry may have another in a field, as data.
    if (wrapper.unsure && hasLevel && !wrapper.overEntry) return undefined;
    const inner = insideWrapper(outer, wrapper, record, this.times);
    for (const path of wrapper.line) {
      const line = carriedLine(record, path);
      if (line === null && wrapper.remedy !== undefined) {
        return [{ text: jsonText(record), problem: { reason: `no ${path}`, remedy: wrapper.remedy } }];
      }
      if (line === undefined || line === null || typeof line === 'number') continue;
      if (wrapper.unsure) {
        const entries = this.entriesIn(line, inner);
        if (entries !== undefined) return entries;
        continue;
      }
      if (typeof line !== 'string' || wrapper.partial === undefined) return this.value(line, inner);
      const stream = streamOf(inner, wrapper.stream?.map((it) => valueAt(record, it)) ?? []);
      return this.joined(
        this.pieces.add(stream, line, isPartial(wrapper, record, line, this.pieces.has(stream)), inner),
      );
    }
    return undefined;
  }

  /** The entries in something that may be no line at all. They count only if each has a level of its own. A piece of a line has none yet. */
  private entriesIn(line: PlainValue, outer: Outer): ReadRecord[] | undefined {
    const { added } = this.pieces;
    const found = this.value(line, { ...outer, level: undefined }, '');
    return (found.length > 0 || this.pieces.added > added) && found.every(isRecord) ? found : undefined;
  }

  private recordsOf(document: PlainFields, layout: Layout): ReturnType<typeof listIn> {
    const list = ownLevel(document, layout) === undefined ? listIn(document) : undefined;
    const [first] = list?.records ?? [];
    if (first === undefined) return layout.message.length === 0 ? list : undefined;
    const known = isMembers(first) ? this.layoutOf(first) : undefined;
    return known && known.wrappers.length + known.level.length + known.time.length > 0 ? list : undefined;
  }

  private joined(line: Joined | undefined): Found[] {
    if (line === undefined) return [];
    return line.text === undefined
      ? [{ text: `[a line ${TOO_LONG.reason}]`, problem: TOO_LONG }]
      : this.value(line.text, line.outer);
  }

  private layoutOf(object: PlainFields): Layout {
    return this.layouts.of(object, Object.keys(object));
  }
}

function within(outer: Outer, name: string): Outer {
  return { ...outer, wrappers: [...outer.wrappers, name] };
}

function jsonText(value: PlainValue): string {
  try {
    return safeJson(value);
  } catch {
    return '[an object that nests too deep to show]';
  }
}
