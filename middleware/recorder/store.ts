import type { Entry, Logger, RecordedFor, Scope } from '../../src/index.js';
import type { Kind } from './kinds.js';

/** What holding a line costs beyond `entry.size`. */
const LINE_BYTES = 100;
/** What a story costs with no lines, a scope that nothing else keeps alive included. */
const STORY_BYTES = 700;
/** With fewer old stories than this, the oldest lines are evicted. With more, whole stories are. */
const MIN_STORIES_TO_SAMPLE = 20;
/** A scope that has been open for this long may never end, so its story is the first to go. */
const MAX_WAIT = 60_000;

/** What lines are held under: their scope, or their logger if they have none. */
export type Owner = Scope | Logger;

export interface HeldLine {
  readonly entry: Entry;
  readonly bytes: number;
  /** Its place among all lines that were ever held. */
  readonly serial: number;
  next: HeldLine | undefined;
}

/** What was decided when a scope first failed. Its later errors and lines follow that. */
export interface Decision {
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
  first: HeldLine | undefined = undefined;
  last: HeldLine | undefined = undefined;
  length = 0;
  bytes = 0;
  /** The method and route that its scope's entries have named. */
  route: string | undefined = undefined;
  decision: Decision | undefined = undefined;

  constructor(
    readonly owner: Owner,
    readonly pool: Pool,
    /** From 0 to 1, spread evenly over the stories. Those with the lowest go first when many must. */
    readonly rank: number,
  ) {}

  count(wanted: (line: HeldLine) => boolean): number {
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
 * The held stories, limited in lines for each and in bytes for all. The oldest are evicted first, which also frees the
 * story of a scope that never ends.
 */
export class Store {
  length = 0;
  evicted = 0;

  /** The stories of open scopes, which go when their scope ends. */
  private readonly open: Pool = { stories: new Map(), bytes: 0 };
  /** Those of loggers and of scopes that have ended. Nothing ends them, so they must not crowd out the others. */
  private readonly unscoped: Pool = { stories: new Map(), bytes: 0 };
  /** The owners whose stories were evicted whole. */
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
    return this.open.bytes + this.unscoped.bytes;
  }

  find(owner: Owner): Story | undefined {
    return this.open.stories.get(owner) ?? this.unscoped.stories.get(owner);
  }

  /** The story of an entry's scope or logger, begun if need be. */
  storyOf(entry: Entry): Story {
    const owner = entry.owner ?? entry.logger;
    const pool = entry.scope === undefined ? this.unscoped : this.open;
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
  take(story: Story, wanted?: (line: HeldLine) => boolean): HeldLine[] {
    const taken: HeldLine[] = [];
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

  /** Whether an owner's earlier lines were evicted. */
  isThinned(owner: Owner): boolean {
    return this.thinned.has(owner);
  }

  all(): Story[] {
    return [...this.open.stories.values(), ...this.unscoped.stories.values()];
  }

  /** It frees a sixteenth more than is needed, since finding the first item of a map is slow after many deletions. */
  private makeRoom(bytes: number, now: number): void {
    if (this.bytes + bytes <= this.maxBytes) return;
    const goal = this.maxBytes * (15 / 16) - bytes;
    this.shrink(this.unscoped, () => this.bytes > goal && this.unscoped.bytes > this.maxBytes / 4);
    this.thin(goal, now);
    this.shrink(this.open, () => this.bytes > goal);
    this.shrink(this.unscoped, () => this.bytes > goal);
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
    if (old.length < MIN_STORIES_TO_SAMPLE) return;
    const priority = ({ first, rank }: Story): number => (now - (first?.entry.time ?? 0) < MAX_WAIT ? rank : -1);
    for (const story of old.sort((a, b) => priority(a) - priority(b))) {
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

  private append(story: Story, line: HeldLine): void {
    if (story.last === undefined) story.first = line;
    else story.last.next = line;
    story.last = line;
    story.length++;
    story.bytes += line.bytes;
    story.pool.bytes += line.bytes;
    this.length++;
  }

  private shift(story: Story): HeldLine | undefined {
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
