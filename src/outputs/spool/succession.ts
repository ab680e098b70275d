import type { SinkHost } from '../../delivery/base-sink.js';

/** What a queue does for the others on its folder. */
interface Member {
  hasLines(): boolean;
  /** Looks for files to take over. */
  scan(): void;
}

const open = new Set<Succession>();

/**
 * A queue's place among those of its registry on the same folder. `configure` opens the new queue and then flushes the
 * old one, which is how the old one learns that it is being replaced. The new one holds its lines back meanwhile.
 */
export class Succession {
  private state: 'current' | 'superseded' | 'retiring' = 'current';
  private earlier: Succession[];

  constructor(
    private readonly host: SinkHost,
    private readonly dir: string,
    private readonly member: Member,
  ) {
    this.earlier = this.siblings();
    for (const sibling of this.earlier) if (sibling.state === 'current') sibling.state = 'superseded';
    open.add(this);
  }

  get isRetiring(): boolean {
    return this.state === 'retiring';
  }

  /** Whether a queue that this one replaces still has lines, which should go first. */
  get isWaiting(): boolean {
    return this.earlier.some(({ isRetiring, member }) => isRetiring && member.hasLines());
  }

  flushed(): void {
    if (this.state === 'superseded') this.state = 'retiring';
  }

  /** Hears that the queue has got a line. True means that it was not replaced after all, but shares its folder. */
  used(): boolean {
    const { state } = this;
    this.state = 'current';
    return state !== 'current';
  }

  /** Tells the others that there are files to take over. */
  released(): void {
    for (const sibling of this.siblings()) sibling.member.scan();
  }

  close(): void {
    open.delete(this);
    const siblings = this.siblings();
    for (const sibling of siblings) sibling.earlier = sibling.earlier.filter((other) => other !== this);
    // If this was the newest, its `configure` may have failed.
    siblings.at(-1)?.used();
  }

  private siblings(): Succession[] {
    return [...open].filter((other) => other !== this && other.host === this.host && other.dir === this.dir);
  }
}
