import type { Diagnostics } from '../core/diagnostics.js';
import type { EntryWriter, LogEntry } from '../core/pipeline/entry.js';
import { wrapError } from '../util/errors.js';
import type { SinkHost } from './base-sink.js';
import { ByteBuffer } from './bytes.js';
import type { Output } from './output.js';

/** A format, ready to run. */
export interface Encoder {
  /** Appends the entry's whole line to `out`. */
  encode(entry: LogEntry, out: ByteBuffer): void;
}

/** An output, with its format and the levels that it takes. */
export interface Target {
  readonly output: Output;
  readonly encoder: Encoder;
  /** Writes the entries that `encoder` throws at. */
  readonly spareEncoder: Encoder;
  readonly level: number;
  readonly maxLevel: number;
}

/** Targets that share a format, and so one encoding of each entry. */
type FormatGroup = readonly Target[];

/** Lines for sinks that may keep them. Like Node's own pool of buffers, it is small, since one line keeps it alive. */
const slab = new ByteBuffer(16 * 1024);

/** Encodes a logger's entries, and hands the lines to each output that takes their level. */
export class Writer implements EntryWriter {
  private readonly groups: readonly FormatGroup[];
  /** Most programs have one output, whose lines need none of the loops. */
  private readonly only: Target | undefined;

  constructor(
    targets: readonly Target[],
    private readonly host: SinkHost,
    private readonly diagnostics: Diagnostics,
  ) {
    const encoders = [...new Set(targets.map(({ encoder }) => encoder))];
    this.groups = encoders.map((encoder) => targets.filter((target) => target.encoder === encoder));
    this.only = targets.length === 1 ? targets[0] : undefined;
  }

  write(entry: LogEntry): void {
    const { only } = this;
    if (only === undefined || !takes(only, entry) || !this.writeInPlace(only, entry)) this.writeToAll(entry);
  }

  private writeToAll(entry: LogEntry): void {
    let taken = false;
    for (const group of this.groups) {
      let line: Uint8Array | undefined;
      for (const target of group) {
        if (!takes(target, entry)) continue;
        taken = true;
        if (group.length === 1 && this.writeInPlace(target, entry)) break;
        target.output.send((line ??= slab.giveAway(this.encode(target, entry, slab))), entry);
      }
    }
    if (!taken) this.diagnostics.drop('no_output');
  }

  /** Encodes the line straight into the sink's own buffer, if it has one. */
  private writeInPlace(target: Target, entry: LogEntry): boolean {
    const { output } = target;
    const { buffered } = output.sink;
    if (buffered === undefined || output.state !== 'open') return false;
    this.encode(target, entry, buffered.lend());
    buffered.commit(entry, output.expect());
    return true;
  }

  /** Returns where the line starts. If the format throws, that is reported and the line is written as plain JSON. */
  private encode(target: Target, entry: LogEntry, out: ByteBuffer): number {
    const start = out.length;
    try {
      target.encoder.encode(entry, out);
    } catch (error) {
      out.length = start;
      this.encodeAfterFailure(target, entry, out, error);
    }
    return start;
  }

  private encodeAfterFailure({ spareEncoder }: Target, entry: LogEntry, out: ByteBuffer, error: unknown): void {
    this.host.report(wrapError('a format failed, so the line was written as JSON', error));
    // A middleware may have set a time that no date has.
    if (Number.isNaN(new Date(entry.time).getTime())) entry.time = this.host.now();
    spareEncoder.encode(entry, out);
  }
}

function takes(target: Target, { level }: LogEntry): boolean {
  return level >= target.level && level <= target.maxLevel;
}
