import type { FailureKind, RecordedFor } from '../../src/index.js';
import { copyText } from '../../src/util/text.js';
import { Buckets } from '../shared/buckets.js';
import { nameOf, type Signature } from '../shared/failure-kind.js';
import { hash } from '../shared/hash.js';
import { TokenBucket } from './token-bucket.js';

/** Kinds and the groups above them, together. */
const MAX_KINDS = 1000;
const RECENT = 5 * 60_000;
/** Demand decays by a factor of e in this time. */
const DEMAND_DECAY = 10_000;

/** How many lines have been asked for lately. */
export class Demand {
  private lines = 0;
  private at = 0;

  /** Adds `lines`, and returns the demand before them. */
  add(lines: number, now: number): number {
    const before = this.lines * Math.exp((this.at - now) / DEMAND_DECAY);
    this.lines = before + lines;
    this.at = now;
    return before;
  }
}

/** One kind of failure, with its counts and its own budget of stories. */
export class Kind {
  readonly id: string;
  readonly tokens = new TokenBucket();
  readonly demand = new Demand();
  /** For a family, the demand of all its kinds, since many small floods are one large one. */
  readonly familyDemand = new Demand();
  reason: RecordedFor = 'error';
  count = 0;
  written = 0;
  withheld = 0;
  /** When it was last looked up, by `Host.elapsed`. */
  usedAt = 0;
  private firstAt = 0;
  private lastAt = 0;
  private recent: Buckets | undefined = undefined;

  /** The widest group that it is in, such as all of `shop.*`. */
  readonly family: Kind;

  constructor(
    readonly name: string,
    readonly group: Kind | undefined,
  ) {
    this.family = group?.group === undefined ? this : group.family;
    this.id = hash(name).toString(16).padStart(8, '0');
  }

  /** Counts a failure. `now` is `Host.elapsed`, and `time` is `Host.now`. */
  happened(reason: RecordedFor, now: number, time: number): void {
    if (this.count++ === 0) this.firstAt = time;
    this.lastAt = time;
    this.reason = reason;
    (this.recent ??= new Buckets(RECENT, now)).add(now);
  }

  describe(now: number): FailureKind {
    const { id, name, reason, count, written, withheld, firstAt, lastAt } = this;
    return { id, name, reason, count, recent: this.recent?.total(now) ?? 0, written, withheld, firstAt, lastAt };
  }
}

/**
 * The kinds of failure, in nested groups. Adding a kind takes a token from its group. When a flood of new kinds has
 * used those up, further failures are counted under the group itself, and other groups are not affected.
 */
export class Kinds {
  private readonly byName = new Map<string, Kind>();
  private readonly root = new Kind('other failures', undefined);

  constructor(private readonly forgotten: (kind: Kind) => void) {}

  find(signature: Signature, now: number): Kind {
    const name = nameOf(signature);
    const known = this.use(name, now);
    if (known !== undefined) return known;
    let kind = this.root;
    for (const step of [...groupsOf(signature), name]) {
      const next = this.use(step, now) ?? (kind.tokens.take(now) ? this.add(step, kind, now) : undefined);
      if (next === undefined) break;
      kind = next;
    }
    return kind;
  }

  describe(now: number): FailureKind[] {
    return [this.root, ...this.byName.values()]
      .filter(({ count }) => count > 0)
      .map((kind) => kind.describe(now))
      .sort((a, b) => b.recent - a.recent || b.lastAt - a.lastAt);
  }

  private use(name: string, now: number): Kind | undefined {
    const kind = this.byName.get(name);
    for (let used = kind; used !== undefined; used = used.group) used.usedAt = now;
    return kind;
  }

  private add(name: string, group: Kind, now: number): Kind {
    if (this.byName.size >= MAX_KINDS) this.forgetOne();
    const kind = new Kind(copyText(name), group);
    kind.usedAt = now;
    this.byName.set(kind.name, kind);
    return kind;
  }

  /** Forgets the kind that was used longest ago. One that has happened more than once is given an hour's grace. */
  private forgetOne(): void {
    const priority = ({ usedAt, count }: Kind): number => usedAt + (count > 1 ? 3_600_000 : 0);
    const least = [...this.byName.values()].reduce((a, b) => (priority(b) < priority(a) ? b : a));
    this.byName.delete(least.name);
    this.forgotten(least);
  }
}

/** The names of the groups that a kind is in, widest first. */
function groupsOf({ source, outcome, message }: Signature): string[] {
  const groups = [`${source.split(/[. ]/, 1).join()}*: other failures`, `${source}: other failures`];
  return message === '' ? groups : [...groups, nameOf({ source, outcome, message: 'other messages' })];
}
