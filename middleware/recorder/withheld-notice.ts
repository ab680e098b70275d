import type { Host } from '../../src/index.js';

const NOTICE_INTERVAL = 10_000;
const MAX_KINDS_LISTED = 10;
const MAX_KINDS = 1000;

/** Gathers what the budget keeps back, and tells of it in one notice every ten seconds. */
export class WithheldNotice {
  private readonly kinds = new Map<string, { kind: string; stories: number; count: number }>();
  private count = 0;
  private stories = 0;
  private cancel: (() => void) | undefined = undefined;

  constructor(
    private readonly host: Host,
    private readonly maxPerSecond: number,
  ) {}

  add(kind: string, stories: number, lines: number): void {
    this.cancel ??= this.host.after(NOTICE_INTERVAL, () => this.send());
    this.count += lines;
    this.stories += stories;
    const row = this.kinds.get(kind) ?? { kind, stories: 0, count: 0 };
    row.stories += stories;
    row.count += lines;
    if (this.kinds.size < MAX_KINDS) this.kinds.set(kind, row);
  }

  send(): void {
    const { count, stories, cancel } = this;
    if (cancel === undefined) return;
    cancel();
    const kinds = [...this.kinds.values()].sort((a, b) => b.count - a.count).slice(0, MAX_KINDS_LISTED);
    this.cancel = undefined;
    this.count = this.stories = 0;
    this.kinds.clear();
    this.host.notice('warn', 'recorded entries withheld', { count, stories, max_per_second: this.maxPerSecond, kinds });
  }
}
