import type { PlainValue } from '../../core/contracts/fields.js';
import type { LogEntry, Merged } from '../../core/pipeline/entry.js';
import type { Redactor } from '../../core/values/redactor.js';
import { Chunk, type ByteBuffer } from '../../delivery/bytes.js';
import type { Encoder } from '../../delivery/writer.js';
import { writeNumber } from '../json/numbers.js';
import type { Layout } from '../layout.js';
import { textEncoder, type LineEncoder } from './line.js';
import { flatPairs, joinPairs, type Syntax } from './pairs.js';

const MAX_NAMES = 4096;
const MAX_NAME_LENGTH = 128;
const MAX_WORD_LENGTH = 40;

type Single = string | number | boolean | null;

/**
 * The encoder of a format of flat pairs. Most lines have only short, single values under names that can stay, and are
 * written as they stand. Any other goes through plain data, which defines the result.
 */
export class PairsEncoder implements Encoder {
  private readonly general: LineEncoder;
  private readonly lineEnding: Chunk;
  /** What goes before the value of each name that has been met. It is null if the name needs the general path. */
  private readonly starts = new Map<string, Chunk | null>();
  /** The redactor that has judged those names. */
  private redactor: Redactor | undefined = undefined;
  private time = NaN;
  private timePair = '';

  constructor(
    private readonly layout: Layout<string>,
    private readonly syntax: Syntax,
  ) {
    this.general = textEncoder(layout, (line) => joinPairs(flatPairs(line, layout, syntax), syntax));
    this.lineEnding = Chunk.of(layout.lineEnding);
  }

  encode(entry: LogEntry, out: ByteBuffer): void {
    const start = out.length;
    const merged = entry.merged();
    if (entry.site?.stack === undefined && !entry.truncated && this.writeSimple(entry, merged, out)) return;
    out.length = start;
    this.general.encode(entry, out, merged);
  }

  /** False if the line needs the general path after all. */
  private writeSimple(entry: LogEntry, merged: Merged, out: ByteBuffer): boolean {
    const { redactor, lineBytes } = entry.options;
    if (redactor !== this.redactor || this.starts.size >= MAX_NAMES) this.starts.clear();
    this.redactor = redactor;
    const end = out.length + lineBytes;
    const head = entry.text.length > lineBytes ? '' : this.head(entry);
    if (head === '') return false;
    out.text(head.slice(this.syntax.gap.length));
    for (const [name, value] of merged) {
      if (value === undefined) continue;
      const start = this.startOf(name);
      if (start === null || !isSingle(value, end - out.length)) return false;
      out.chunk(start);
      this.writeValue(typeof value === 'string' ? this.censored(value) : value, out);
    }
    out.chunk(this.lineEnding);
    return out.length <= end;
  }

  private writeValue(value: Single, out: ByteBuffer): void {
    if (typeof value === 'number') return writeNumber(out, value);
    const isWord =
      typeof value === 'string' ? value !== 'null' && writeIfWord(out, value) : writeIfWord(out, String(value));
    if (!isWord) out.text(this.syntax.value(value));
  }

  /** The parts of the line that are no fields, each with a gap in front. */
  private head({ time, level, source, text, caller }: LogEntry): string {
    const { layout, syntax } = this;
    const { keys } = layout;
    if (time !== this.time && keys.time !== undefined) {
      const written = layout.time(time);
      this.timePair = this.pair(keys.time, typeof written === 'bigint' ? String(written) : written);
      this.time = time;
    }
    // The level is the format's own text, and its colour must not be escaped.
    const levelPair = keys.level ? `${syntax.gap}${keys.level}${syntax.sign}${String(layout.level(level))}` : '';
    const callerPair = caller ? this.pair(keys.caller, layout.caller(caller)) : '';
    const loggerPair = this.pair(keys.logger, source.name);
    return this.timePair + levelPair + loggerPair + this.pair(keys.message, this.censored(text)) + callerPair;
  }

  private pair(key: string | undefined, value: PlainValue): string {
    const { syntax } = this;
    return key === undefined ? '' : `${syntax.gap}${key}${syntax.sign}${syntax.value(value)}`;
  }

  private censored(text: string): string {
    return this.redactor?.text(text) ?? text;
  }

  private startOf(name: string): Chunk | null {
    let start = this.starts.get(name);
    if (start !== undefined || name.length > MAX_NAME_LENGTH) return start ?? null;
    const { syntax } = this;
    const isFree = syntax.key(name) === name && name.isWellFormed() && !Object.values(this.layout.keys).includes(name);
    start = isFree && !this.isCensored(name) ? Chunk.of(`${syntax.gap}${name}${syntax.sign}`) : null;
    this.starts.set(name, start);
    return start;
  }

  private isCensored(name: string): boolean {
    const { redactor } = this;
    if (redactor === undefined) return false;
    const { hiding, reviewed = false, name: written } = redactor.verdict(name);
    const isOnPath = redactor.paths.some(({ keys }) => keys.length === 1 && (keys[0] === name || keys[0] === '*'));
    return hiding.length > 0 || reviewed || written !== name || isOnPath;
  }
}

function isSingle(value: unknown, maxLength: number): value is Single {
  if (typeof value === 'string') return value.length <= maxLength;
  return typeof value === 'boolean' || value === null || Number.isFinite(value);
}

/** Writes a short text that no format of pairs quotes or escapes, and says if it was one. */
function writeIfWord(out: ByteBuffer, text: string): boolean {
  const { length } = text;
  if (length > MAX_WORD_LENGTH) return false;
  out.reserve(length);
  const { bytes, length: start } = out;
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code <= 0x22 || code >= 0x7f || code === 0x3d || code === 0x5c) return false;
    bytes[start + index] = code;
  }
  out.length += length;
  return true;
}
