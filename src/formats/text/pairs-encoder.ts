import type { PlainValue } from '../../core/contracts/fields.js';
import type { LogEntry } from '../../core/pipeline/entry.js';
import type { Redactor } from '../../core/values/redactor.js';
import type { ByteBuffer } from '../../delivery/bytes.js';
import type { Encoder } from '../../delivery/writer.js';
import type { Layout } from '../layout.js';
import { textEncoder } from './line.js';
import { flatPairs, joinPairs, type Syntax } from './pairs.js';

const MAX_NAMES = 4096;
const MAX_NAME_LENGTH = 128;

/**
 * The encoder of a format of flat pairs. Most lines have only short, single values under names that can stay, and are
 * written as they stand. Any other goes through plain data, which defines the result.
 */
export class PairsEncoder implements Encoder {
  private readonly general: Encoder;
  /** What goes before the value of each name that has been met. It is empty if the name needs the general path. */
  private readonly starts = new Map<string, string>();
  /** The redactor that has judged those names. */
  private redactor: Redactor | undefined = undefined;
  private time = NaN;
  private timePair = '';

  constructor(
    private readonly layout: Layout<string>,
    private readonly syntax: Syntax,
  ) {
    this.general = textEncoder(layout, (line) => joinPairs(flatPairs(line, layout, syntax), syntax));
  }

  encode(entry: LogEntry, out: ByteBuffer): void {
    const line = entry.site?.stack === undefined && !entry.truncated ? this.simpleLine(entry) : undefined;
    if (line === undefined) this.general.encode(entry, out);
    else out.text(line);
  }

  private simpleLine(entry: LogEntry): string | undefined {
    const { redactor, lineBytes } = entry.options;
    if (redactor !== this.redactor || this.starts.size >= MAX_NAMES) this.starts.clear();
    this.redactor = redactor;
    // A character takes three bytes at most.
    const maxLength = lineBytes / 3;
    if (entry.text.length > maxLength) return undefined;
    let line = this.head(entry);
    for (const [name, value] of entry.merged()) {
      if (value === undefined) continue;
      const start = this.startOf(name);
      if (start === '' || !isSingle(value, maxLength - line.length)) return undefined;
      line += start + this.syntax.value(typeof value === 'string' ? this.censored(value) : value);
    }
    line = line.slice(this.syntax.gap.length) + this.layout.lineEnding;
    return line.length <= maxLength ? line : undefined;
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

  private startOf(name: string): string {
    let start = this.starts.get(name);
    if (start !== undefined || name.length > MAX_NAME_LENGTH) return start ?? '';
    const { syntax } = this;
    const isFree = syntax.key(name) === name && !Object.values(this.layout.keys).includes(name);
    start = isFree && !this.isCensored(name) ? `${syntax.gap}${name}${syntax.sign}` : '';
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

function isSingle(value: unknown, maxLength: number): value is string | number | boolean | null {
  if (typeof value === 'string') return value.length <= maxLength;
  return typeof value === 'boolean' || value === null || Number.isFinite(value);
}
