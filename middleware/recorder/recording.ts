import { Level, type Entry, type Host, type Scope, type ScopeOutcome } from '../../src/index.js';
import { routeName, routeOf, signatureOf, signatureOfThrown, type Signature } from '../shared/failure-kind.js';
import { Durations } from './durations.js';
import { OperationNames } from './operation-names.js';
import type { RecorderSettings } from './options.js';
import { Store, type HeldLine, type Story } from './store.js';
import { StoryWriter, type Release } from './story-writer.js';

/** In a scope that stays open, such as a connection, an error this long after the first is a failure of its own. */
const DECISION_TTL = 60_000;

/** One running `recorder`: it holds hidden entries by their scope, and decides when a scope has failed. */
export class Recording {
  readonly writer: StoryWriter;

  private readonly store: Store;
  private readonly durations = new Durations();
  private readonly operations = new OperationNames();
  /** The errors that have been dealt with. Each is met twice: at the recorder's own place, and after all middleware. */
  private readonly seen = new WeakSet<Entry>();
  private discarded = 0;
  private closed = false;

  constructor(
    private readonly host: Host,
    private readonly settings: RecorderSettings,
  ) {
    this.store = new Store(settings.maxEntries, settings.maxBytes);
    this.writer = new StoryWriter(host, settings);
    host.intercept(settings.level, (entry) => {
      if (!this.closed) this.store.add(entry);
    });
    // An error that an earlier middleware drops or delays, or that a later one makes, is found here.
    host.afterEach((entry) => {
      this.observe(entry);
      this.noteRoute(entry);
    });
    host.onScopeEnd((scope, failed, outcome) => this.ended(scope, failed, outcome));
    host.onRaise((covers) => this.raised(covers));
    host.onRelease(({ reason, scope, error, wanted }) => {
      if (reason === 'crash') this.crashed(scope, error);
      else if (reason === 'manual') this.releaseManually(scope);
      else this.scopeRaised(scope && this.store.find(scope), ({ entry }) => wanted?.(entry) ?? true);
    });
  }

  observe(entry: Entry): void {
    if (entry.level < this.settings.release || entry.origin === 'release' || entry.origin === 'notice') return;
    if (this.closed || this.seen.has(entry)) return;
    this.seen.add(entry);
    // A delayed copy of an error that has been counted finds nothing left to release.
    if (entry.held && !this.store.find(entry.owner ?? entry.logger)?.length) return;
    const story = this.store.storyOf(entry);
    const { owner: scope } = entry;
    const signature = (): Signature => signatureOf(entry);
    if (entry.level >= Level.fatal) this.crash(story, scope, signature, entry);
    else this.fail(story, signature, { reason: 'error', scope, lines: this.take(story, scope), cause: entry });
  }

  close(): void {
    this.closed = true;
    for (const story of this.store.all()) this.discarded += this.store.delete(story);
    this.writer.latest.clear();
  }

  status(): Record<string, number> {
    const { store, discarded } = this;
    const { released, withheld } = this.writer;
    return { held: store.length, bytes: store.bytes, released, discarded, evicted: store.evicted, withheld };
  }

  /** A scope whose owner does not say its route may still have an entry that does, such as the request's line. */
  private noteRoute(entry: Entry): void {
    const route = entry.scope === undefined || entry.held || this.closed ? undefined : routeOf(entry);
    if (route !== undefined) this.store.storyOf(entry).route = route;
  }

  private ended(scope: Scope, failed: boolean, outcome: ScopeOutcome): void {
    const story = this.store.find(scope);
    const decision = story?.decision;
    if (decision !== undefined && this.holds(story)) {
      this.writer.release(decision, { reason: decision.reason, scope, lines: this.take(story, scope) });
    } else if (failed) this.onScopeFailed(scope, story, outcome);
    else if (this.settings.slow !== false) this.onScopeSucceeded(scope, story, outcome);
    if (story !== undefined) this.discarded += this.store.delete(story);
  }

  private onScopeFailed(scope: Scope, story: Story | undefined, outcome: ScopeOutcome): void {
    const { aborted, error, statusCode, method } = outcome;
    const source =
      this.operationOf(scope, story, outcome) ?? (method === undefined ? undefined : routeName(method, '(no route)'));
    if (source === undefined) return;
    const lines = this.take(story, scope);
    const how = aborted ? 'aborted' : statusCode === undefined ? '' : `status ${String(statusCode)}`;
    const signature = (): Signature =>
      (aborted ? undefined : signatureOfThrown(source, error, lines[0])) ?? { source, outcome: how, message: '' };
    this.fail(undefined, signature, { reason: aborted ? 'aborted' : 'error', scope, lines });
  }

  private onScopeSucceeded(scope: Scope, story: Story | undefined, outcome: ScopeOutcome): void {
    const source = this.operationOf(scope, story, outcome);
    if (source === undefined) return;
    const { slow } = this.settings;
    const took = outcome.openedAfter ?? scope.elapsed();
    if (!(typeof slow === 'number' ? took >= slow : this.durations.add(source, took))) return;
    const lines = this.take(story, scope);
    this.fail(undefined, () => ({ source, outcome: 'slow', message: '' }), { reason: 'slow', scope, lines });
  }

  private operationOf(scope: Scope, story: Story | undefined, { method, route }: ScopeOutcome): string | undefined {
    if (route !== undefined) return routeName(method, route);
    return story?.route ?? (story?.first && this.operations.of(scope, story.first.entry));
  }

  /** What does not fit in the budget stays held, for its own scope's failure. */
  private raised(covers: (logger: string) => boolean): void {
    const { budget } = this.writer;
    const now = this.host.elapsed();
    if (!budget.admitsRaise(now)) return;
    const verdicts = new Map<string, boolean>();
    const wanted = ({ entry: { logger } }: HeldLine): boolean =>
      verdicts.get(logger.name) ?? verdicts.set(logger.name, covers(logger.name)).get(logger.name) === true;
    const stories = this.store.all().flatMap((story) => {
      const count = story.count(wanted);
      return count > 0 && budget.admitsRaised(count, now) ? [this.store.take(story, wanted)] : [];
    });
    this.writer.write('raise', inOrder(stories.flat()), stories.length);
  }

  private scopeRaised(story: Story | undefined, wanted: (line: HeldLine) => boolean): void {
    const count = story?.count(wanted) ?? 0;
    if (story === undefined || count === 0 || !this.writer.budget.admitsRest(count, this.host.elapsed())) return;
    this.writer.write('raise', inOrder(this.store.take(story, wanted)), 1);
  }

  private crashed(scope: Scope | undefined, error: unknown): void {
    this.crash(scope && this.store.find(scope), scope, (lines) => signatureOfThrown('uncaught', error, lines[0]));
  }

  private crash(story: Story | undefined, scope: Scope | undefined, signature: SignatureOf, cause?: Entry): void {
    const forced = this.writer.budget.admitsCrash(this.host.elapsed());
    if (forced && scope !== undefined) this.writer.reclaim('crash', scope);
    const lines = inOrder([...this.takeUnscoped(), ...(scope === undefined ? [] : this.takeLines(story, scope))]);
    if (lines.length > 0 || cause) this.fail(story, signature, { reason: 'crash', scope, lines, cause, forced });
  }

  private releaseManually(scope: Scope | undefined): void {
    const story = scope && this.store.find(scope);
    const source = (scope && this.operationOf(scope, story, {})) ?? 'no scope';
    const lines = scope === undefined ? inOrder(this.takeUnscoped()) : this.take(story, scope);
    const signature = { source, outcome: 'released by hand', message: '' };
    if (lines.length > 0) this.fail(undefined, () => signature, { reason: 'manual', scope, lines });
  }

  /** A scope's first failure names its kind. `story` remembers that, for what the scope logs afterwards. */
  private fail(story: Story | undefined, signature: SignatureOf, release: Release): void {
    const { reason, scope, lines } = release;
    const decision =
      (this.holds(story) ? story.decision : undefined) ??
      this.writer.begin(reason, signature(lines) ?? { source: 'uncaught', outcome: '', message: '' }, scope);
    if (story !== undefined && scope !== undefined) story.decision = decision;
    else if (story?.length === 0) this.store.delete(story);
    this.writer.release(decision, { ...release, isWhole: scope === undefined || !this.store.isThinned(scope) });
  }

  /** Whether a story's decision still holds. */
  private holds(story: Story | undefined): story is Story {
    const decision = story?.decision;
    if (decision === undefined || decision.lines > this.settings.maxEntries) return false;
    return this.host.elapsed() - decision.at < DECISION_TTL;
  }

  private take(story: Story | undefined, scope: Scope | undefined): Entry[] {
    return inOrder(this.takeLines(story, scope));
  }

  private takeLines(story: Story | undefined, scope: Scope | undefined): HeldLine[] {
    const earlier = scope?.continues && this.store.find(scope.continues);
    return [earlier, story].flatMap((one) => (one === undefined ? [] : this.store.take(one)));
  }

  /** The latest `maxEntries` lines that belong to no scope, of whichever loggers. */
  private takeUnscoped(): HeldLine[] {
    const stories = this.store.all().filter(({ first }) => first !== undefined && first.entry.owner === undefined);
    const lines = stories.flatMap((story) => this.store.take(story)).sort((a, b) => a.serial - b.serial);
    this.discarded += Math.max(0, lines.length - this.settings.maxEntries);
    return lines.slice(-this.settings.maxEntries);
  }
}

type SignatureOf = (lines: readonly Entry[]) => Signature | undefined;

function inOrder(lines: HeldLine[]): Entry[] {
  return lines.sort((a, b) => a.serial - b.serial).map(({ entry }) => entry);
}
