import type { Entry, Host } from '../../src/index.js';
import { excerpt } from '../../src/util/text.js';
import { MessageCounter } from './message-counter.js';

const MAX_KINDS_LISTED = 10;
const MAX_MESSAGE_LENGTH = 200;

/** Gathers what sampling drops, and tells of it in one notice a period. */
export class DropReport {
  private readonly counter = new MessageCounter();
  private dropped = 0;
  private since = 0;
  private cancel: (() => void) | undefined = undefined;

  constructor(
    private readonly host: Host,
    private readonly period: number,
  ) {}

  add({ logger, level, message }: Entry): void {
    this.counter.add(logger, level, message);
    if (this.dropped++ > 0) return;
    this.since = this.host.elapsed();
    this.cancel = this.host.after(this.period, () => this.send());
  }

  send(): void {
    const now = this.host.elapsed();
    const { dropped } = this;
    if (dropped === 0) return;
    const top = this.counter.top(MAX_KINDS_LISTED).map(({ logger, level, message, count }) => ({
      logger,
      level,
      message: excerpt(message, MAX_MESSAGE_LENGTH),
      count,
    }));
    this.cancel?.();
    this.counter.clear();
    this.dropped = 0;
    this.host.notice('info', 'entries dropped by sampling', { dropped, period_ms: now - this.since, top });
  }
}
