import { levelName, type Entry, type Scope, type StoryLine } from '../../src/index.js';
import type { Kind } from './kinds.js';

/** One story keeps its newest lines, up to this much memory. */
const MAX_STORY_BYTES = 256 * 1024;
/** What a line costs beyond `entry.size`, with the fields that its release adds. */
const LINE_BYTES = 300;

interface Kept {
  readonly scope: Scope | undefined;
  readonly lines: { readonly entry: Entry; readonly bytes: number; withheld: boolean }[];
  bytes: number;
}

/** The latest story of each kind, whether it was written or not. The kinds that failed longest ago make room. */
export class LatestStories {
  private readonly kept = new Map<Kind, Kept>();
  private bytes = 0;

  constructor(private readonly maxBytes: number) {}

  /** Replaces a kind's story with an empty one. */
  begin(kind: Kind, scope: Scope | undefined): void {
    this.delete(kind);
    this.kept.set(kind, { scope, lines: [], bytes: 0 });
  }

  /** Adds held entries to a kind's story, if that is still the one of this scope. */
  add(kind: Kind, scope: Scope | undefined, entries: readonly Entry[], written: boolean): void {
    const story = this.kept.get(kind);
    if (story === undefined || story.scope !== scope) return;
    const before = story.bytes;
    for (const entry of entries) {
      const bytes = entry.size + LINE_BYTES;
      story.lines.push({ entry, bytes, withheld: !written && entry.origin === 'release' });
      story.bytes += bytes;
      while (story.bytes > Math.min(MAX_STORY_BYTES, this.maxBytes)) story.bytes -= story.lines.shift()?.bytes ?? 0;
    }
    this.bytes += story.bytes - before;
    for (const oldest of this.bytes > this.maxBytes ? this.kept.keys() : []) {
      if (oldest !== kind) this.delete(oldest);
      if (this.bytes <= this.maxBytes) break;
    }
  }

  delete(kind: Kind): void {
    this.bytes -= this.kept.get(kind)?.bytes ?? 0;
    this.kept.delete(kind);
  }

  /** The lines of a scope that were withheld and are still here, for the caller to write. */
  reclaim(scope: Scope): Entry[] {
    const stories = [...this.kept.values()].filter((story) => story.scope === scope);
    const lines = stories.flatMap(({ lines }) => lines.filter(({ withheld }) => withheld));
    for (const line of lines) line.withheld = false;
    return lines.map(({ entry }) => entry);
  }

  read(id: string): StoryLine[] | undefined {
    const [, story] = [...this.kept].find(([kind]) => kind.id === id) ?? [];
    return story?.lines.map(({ entry }) => toStoryLine(entry));
  }

  clear(): void {
    this.kept.clear();
    this.bytes = 0;
  }
}

function toStoryLine(entry: Entry): StoryLine {
  const { time, level, logger, message, trace } = entry;
  const ids = trace && { trace_id: trace.traceId, span_id: trace.spanId };
  return { time, level: levelName(level), logger: logger.name, message, fields: { ...ids, ...entry.fields() } };
}
