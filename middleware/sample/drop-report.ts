import type { Entry, Host } from '../../src/index.js';
import { excerpt } from '../../src/util/text.js';
import { Tally } from './tally.js';

const KINDS_NAMED = 10;
const LONGEST_MESSAGE = 200;

/** Gathers what sampling drops, and tells of it in one notice a period. */
export class DropReport {
  private readonly tally = new Tally();
  private dropped = 0;
  private since = 0;
  private cancel: (() => void) | undefined = undefined;

  constructor(
    private readonly host: Host,
    private readonly period: number,
  ) {}

  add({ logger, level, message }: Entry): void {
    this.tally.add(logger, level, message);
    if (this.dropped++ > 0) return;
    this.since = this.host.elapsed();
    this.cancel = this.host.after(this.period, () => this.send());
  }

  send(): void {
    const now = this.host.elapsed();
    const { dropped } = this;
    if (dropped === 0) return;
    const top = this.tally.top(KINDS_NAMED).map(({ logger, level, message, count }) => ({
      logger,
      level,
      message: excerpt(message, LONGEST_MESSAGE),
      count,
    }));
    this.cancel?.();
    this.tally.clear();
    this.dropped = 0;
    this.host.notice('info', 'entries dropped by sampling', { dropped, period_ms: now - this.since, top });
  }
}
