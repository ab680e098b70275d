import type { CallSite } from '../../core/call-site.js';
import type { EntrySource, LogEntry } from '../../core/pipeline/entry.js';
import { Chunk, type ByteBuffer } from '../../delivery/bytes.js';
import { isoTime, type Layout } from '../layout.js';
import { memberText, part } from './general.js';

/** `000Z` as one little-endian word. */
const ZEROS_AND_ZONE = 0x5a_30_30_30;

/** Writes the parts of a line that are encoded once: the time, a logger's name with a level, and a call site. */
export class HeadWriter {
  private readonly iso: boolean;
  private time = NaN;
  /** The time that `timeChunk` stands for. In ISO it is a whole second, and the rest is one word: `123Z`. */
  private chunkTime = NaN;
  private milliseconds = 0;
  private timeChunk = Chunk.of(',');
  /** The level and name of each logger, indexed by the level's tens. */
  private readonly headsBySource = new WeakMap<EntrySource, (Chunk | undefined)[]>();
  private source: EntrySource | undefined = undefined;
  private heads: (Chunk | undefined)[] = [];
  private readonly callers = new WeakMap<CallSite, Chunk>();

  constructor(private readonly layout: Layout) {
    this.iso = layout.time === isoTime && layout.keys.time !== undefined;
  }

  write(out: ByteBuffer, entry: LogEntry): void {
    const { time, source, level } = entry;
    if (time !== this.time) this.moveTo(time);
    out.chunk(this.timeChunk);
    if (this.iso) {
      out.view.setInt32(out.length, this.milliseconds, true);
      out.length += 4;
    }
    if (source !== this.source) this.switchTo(source);
    out.chunk(level % 10 === 0 ? (this.heads[level / 10] ??= this.encodeSource(entry)) : this.encodeSource(entry));
  }

  writeCaller(out: ByteBuffer, site: CallSite): void {
    const { layout, callers } = this;
    let chunk = callers.get(site);
    if (chunk === undefined)
      callers.set(site, (chunk = Chunk.of(memberText(part(layout.keys.caller, layout.caller(site))))));
    out.chunk(chunk);
  }

  private switchTo(source: EntrySource): void {
    let heads = this.headsBySource.get(source);
    if (heads === undefined) this.headsBySource.set(source, (heads = []));
    this.source = source;
    this.heads = heads;
  }

  private moveTo(time: number): void {
    const start = this.iso ? Math.floor(time / 1000) * 1000 : time;
    if (start !== this.chunkTime) {
      const text = memberText(part(this.layout.keys.time, this.layout.time(start)));
      this.timeChunk = Chunk.of(this.iso ? text.slice(0, -'000Z"'.length) : text);
      this.chunkTime = start;
    }
    const rest = (time - start) | 0;
    this.milliseconds = ZEROS_AND_ZONE + ((rest / 100) | 0) + ((((rest / 10) | 0) % 10) << 8) + ((rest % 10) << 16);
    this.time = time;
  }

  private encodeSource({ logger, level }: LogEntry): Chunk {
    const { keys } = this.layout;
    const source = memberText([
      ...part(keys.level, this.layout.level(level)),
      ...part(keys.logger, logger.name.toWellFormed()),
    ]);
    return Chunk.of(
      `${this.iso ? '"' : ''}${source}${keys.message === undefined ? '' : `,${JSON.stringify(keys.message)}:`}`,
    );
  }
}
