import type { Entry, Logger, RecordedFor, Scope } from '../../src/index.js';
import type { Kind } from './kinds.js';

/** What holding a line costs beyond `entry.size`. */
const LINE_BYTES = 100;
/** What a story costs with no lines, a scope that nothing else keeps alive included. */
const STORY_BYTES = 700;
/** With fewer old stories than this, the oldest lines make room. With more, whole stories do. */
const MIN_CROWD = 20;
/** A scope that has been open for this long may never end, so its story is the first to go. */
const MAX_WAIT = 60_000;

/** Whom lines are held for: their scope, or without one their logger. */
export type Owner = Scope | Logger;

export interface Line {
  readonly entry: Entry;
  readonly bytes: number;
  /** Its place among all lines that were ever held. */
  readonly serial: number;
  next: Line | undefined;
}

/** What was decided when a scope first failed. Its later errors and lines follow that. */
export interface Verdict {
  readonly kind: Kind;
  readonly reason: RecordedFor;
  /** Undefined until there are lines to decide on. */
  written: boolean | undefined;
  /** When it was made, by `Host.elapsed`. */
  readonly at: number;
  /** How many entries have followed it. */
  lines: number;
}

/** The lines that are held for one owner, oldest first, and what is known of it. */
export class Story {
  first: Line | undefined = undefined;
  last: Line | undefined = undefined;
  length = 0;
  bytes = 0;
  /** The method and route that its scope's entries have named. */
  route: string | undefined = undefined;
  verdict: Verdict | undefined = undefined;

  constructor(
    readonly owner: Owner,
    readonly pool: Pool,
    /** From 0 to 1, spread evenly over the stories. Those with the lowest go first when many must. */
    readonly rank: number,
  ) {}

  count(wanted: (line: Line) => boolean): number {
    let count = 0;
    for (let line = this.first; line !== undefined; line = line.next) if (wanted(line)) count++;
    return count;
  }
}

/** Some stories, oldest first, and the memory that they take. */
interface Pool {
  readonly stories: Map<Owner, Story>;
  bytes: number;
}

/**
 * The stories, within a number of lines for each and a size for all. The oldest make room, which is also how a scope
 * that never ends is let go.
 */
export class Store {
  length = 0;
  evicted = 0;

  /** The stories of open scopes, which go when their scope ends. */
  private readonly open: Pool = { stories: new Map(), bytes: 0 };
  /** Those of loggers and of scopes that have ended. Nothing ends them, so they must not crowd out the others. */
  private readonly loose: Pool = { stories: new Map(), bytes: 0 };
  /** The owners whose stories have had to make room. */
  private readonly thinned = new WeakSet<Owner>();
  private serial = 0;
  private rank = 0;
  /** Lines in a row tend to have one owner, and this spares them a lookup. */
  private latest: Story | undefined = undefined;

  constructor(
    private readonly maxEntries: number,
    private readonly maxBytes: number,
  ) {}

  get bytes(): number {
    return this.open.bytes + this.loose.bytes;
  }

  find(owner: Owner): Story | undefined {
    return this.open.stories.get(owner) ?? this.loose.stories.get(owner);
  }

  /** The story of an entry's scope or logger, begun if need be. */
  storyOf(entry: Entry): Story {
    const owner = entry.owner ?? entry.logger;
    const pool = entry.scope === undefined ? this.loose : this.open;
    if (this.latest?.owner === owner && this.latest.pool === pool) return this.latest;
    let story = pool.stories.get(owner);
    if (story === undefined) {
      this.makeRoom(STORY_BYTES, entry.time);
      pool.stories.set(owner, (story = new Story(owner, pool, this.rank)));
      this.rank = (this.rank + Math.SQRT1_2) % 1;
      pool.bytes += STORY_BYTES;
    }
    return (this.latest = story);
  }

  add(entry: Entry): void {
    const bytes = entry.size + LINE_BYTES;
    if (bytes + STORY_BYTES > this.maxBytes) {
      this.evicted++;
      return;
    }
    this.makeRoom(bytes + STORY_BYTES, entry.time);
    const story = this.storyOf(entry);
    this.append(story, { entry, bytes, serial: this.serial++, next: undefined });
    if (story.length > this.maxEntries) this.evict(story);
  }

  /** Takes a story's lines out, or those of them that `wanted` accepts. */
  take(story: Story, wanted?: (line: Line) => boolean): Line[] {
    const taken: Line[] = [];
    for (let left = story.length, line; left > 0 && (line = this.shift(story)) !== undefined; left--) {
      if (wanted?.(line) ?? true) taken.push(line);
      else this.append(story, line);
    }
    return taken;
  }

  /** Forgets a story, and says how many lines it still had. */
  delete(story: Story): number {
    const { length, pool } = story;
    this.latest = undefined;
    this.length -= length;
    pool.bytes -= story.bytes;
    story.first = story.last = undefined;
    story.length = story.bytes = 0;
    if (pool.stories.get(story.owner) === story && pool.stories.delete(story.owner)) pool.bytes -= STORY_BYTES;
    return length;
  }

  /** Whether an owner's earlier lines have had to make room. */
  isThinned(owner: Owner): boolean {
    return this.thinned.has(owner);
  }

  all(): Story[] {
    return [...this.open.stories.values(), ...this.loose.stories.values()];
  }

  /** It frees a sixteenth more than is needed, since finding the first item of a map is slow after many deletions. */
  private makeRoom(bytes: number, now: number): void {
    if (this.bytes + bytes <= this.maxBytes) return;
    const goal = this.maxBytes * (15 / 16) - bytes;
    this.shrink(this.loose, () => this.bytes > goal && this.loose.bytes > this.maxBytes / 4);
    this.thin(goal, now);
    this.shrink(this.open, () => this.bytes > goal);
    this.shrink(this.loose, () => this.bytes > goal);
  }

  /**
   * When requests hang, the oldest are the next to fail, so dropping by age would leave no story of the outage. This
   * keeps an even sample of them whole. It leaves alone the newest stories, in half the memory.
   */
  private thin(goal: number, now: number): void {
    let rest = this.open.bytes;
    const old = [...this.open.stories.values()].filter(
      ({ bytes }) => (rest -= STORY_BYTES + bytes) >= this.maxBytes / 2,
    );
    if (old.length < MIN_CROWD) return;
    const worth = ({ first, rank }: Story): number => (now - (first?.entry.time ?? 0) < MAX_WAIT ? rank : -1);
    for (const story of old.sort((a, b) => worth(a) - worth(b))) {
      if (this.bytes <= goal) return;
      this.thinned.add(story.owner);
      this.evicted += this.delete(story);
    }
  }

  private shrink({ stories }: Pool, tooLarge: () => boolean): void {
    for (const story of stories.values()) {
      if (!tooLarge()) return;
      while (story.length > 0 && tooLarge()) this.evict(story);
      if (story.length === 0) this.delete(story);
    }
  }

  private evict(story: Story): void {
    this.shift(story);
    this.evicted++;
  }

  private append(story: Story, line: Line): void {
    if (story.last === undefined) story.first = line;
    else story.last.next = line;
    story.last = line;
    story.length++;
    story.bytes += line.bytes;
    story.pool.bytes += line.bytes;
    this.length++;
  }

  private shift(story: Story): Line | undefined {
    const line = story.first;
    if (line === undefined) return undefined;
    story.first = line.next;
    line.next = undefined;
    if (--story.length === 0) story.last = undefined;
    story.bytes -= line.bytes;
    story.pool.bytes -= line.bytes;
    this.length--;
    return line;
  }
}
