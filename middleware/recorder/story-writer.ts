import type { Entry, Failures, Host, RecordedFor, Scope } from '../../src/index.js';
import { copyOf } from '../shared/copy.js';
import type { Signature } from '../shared/failure-kind.js';
import { Kinds } from './kinds.js';
import { LatestStories } from './latest-stories.js';
import type { Decision } from './store.js';
import { StoryBudget } from './story-budget.js';
import { WithheldNotice } from './withheld-notice.js';

/** Lines to write, and why. */
export interface Release {
  readonly reason: RecordedFor;
  readonly scope: Scope | undefined;
  readonly lines: readonly Entry[];
  /** The error entry, if there is one. It is on its way to the log already. */
  readonly cause?: Entry | undefined;
  /** Whether they are written whatever the budget says. */
  readonly forced?: boolean;
  /** False if the story's earlier lines were evicted. */
  readonly isWhole?: boolean;
}

const none = (): { written: number; withheld: number } => ({ written: 0, withheld: 0 });

/** Writes stories as far as the budget allows, and keeps the counts of what it wrote and what it withheld. */
export class StoryWriter {
  released = 0;
  withheld = 0;
  readonly budget: StoryBudget;
  readonly latest: LatestStories;
  readonly notice: WithheldNotice;

  private readonly kinds = new Kinds((kind) => this.latest.delete(kind));
  private readonly stories = {
    error: none(),
    aborted: none(),
    slow: none(),
    raise: none(),
    crash: none(),
    manual: none(),
  };

  constructor(
    private readonly host: Host,
    { maxPerSecond, maxBytes }: { readonly maxPerSecond: number; readonly maxBytes: number },
  ) {
    this.budget = new StoryBudget(maxPerSecond);
    this.latest = new LatestStories(maxBytes / 4);
    this.notice = new WithheldNotice(host, maxPerSecond);
  }

  /** Counts a failure under its kind. */
  begin(reason: RecordedFor, signature: Signature, scope: Scope | undefined): Decision {
    const now = this.host.elapsed();
    const kind = this.kinds.find(signature, now);
    kind.happened(reason, now, this.host.now());
    this.latest.begin(kind, scope);
    return { kind, reason, written: undefined, at: now, lines: 0 };
  }

  /** The budget decides on a failure's first lines. Its later ones go the same way, so that a story is whole. */
  release(decision: Decision, { reason, scope, lines, cause, forced = false, isWhole = true }: Release): void {
    const { kind } = decision;
    decision.lines += lines.length + (cause === undefined ? 0 : 1);
    const written = lines.length > 0 && (forced || this.admits(decision, lines.length, isWhole));
    this.latest.add(kind, scope, cause === undefined ? lines : [...lines, cause.hold()], written);
    if (lines.length === 0) return;
    const stories = decision.written === undefined ? 1 : 0;
    decision.written = written;
    if (written) {
      kind.written += stories;
      return this.write(reason, lines, stories);
    }
    kind.withheld += stories;
    this.stories[reason].withheld += stories;
    this.withheld += lines.length;
    this.notice.add(kind.name, stories, lines.length);
  }

  /** Writes a scope's withheld lines after all, if they are still its kind's latest story. */
  reclaim(reason: RecordedFor, scope: Scope): void {
    const lines = this.latest.reclaim(scope);
    this.withheld -= lines.length;
    this.write(reason, lines, lines.length > 0 ? 1 : 0);
  }

  /** Sends lines down the pipeline, whatever the budget says. */
  write(reason: RecordedFor, lines: readonly Entry[], stories: number): void {
    this.stories[reason].written += stories;
    this.released += lines.length;
    for (const entry of lines) {
      entry.set('recorded', true);
      entry.set('recorded_for', reason);
      this.host.send(entry);
    }
  }

  failures(): Failures {
    return { stories: copyOf(this.stories), kinds: this.kinds.describe(this.host.elapsed()) };
  }

  private admits({ kind, written }: Decision, lines: number, isWhole: boolean): boolean {
    const now = this.host.elapsed();
    return written === undefined
      ? this.budget.admits(kind, lines, isWhole, now)
      : written && this.budget.admitsRest(lines, now);
  }
}
