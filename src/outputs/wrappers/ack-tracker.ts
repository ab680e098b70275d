import type { BaseSink } from '../../delivery/base-sink.js';

/** Counts the lines that a wrapper has sent to its sink and their acks, so that a flush can wait for them. */
export class AckTracker {
  private sent = 0;
  private acked = 0;
  private readonly flushes: { readonly at: number; readonly resume: () => void }[] = [];

  expect(): void {
    this.sent++;
  }

  acknowledge(): void {
    this.acked++;
    while (this.flushes[0]?.at === this.acked) this.flushes.shift()?.resume();
  }

  /** Flushes all, then `fallbackSink` again once every line is acknowledged, since failed lines go there. */
  flush(flushAll: () => void | Promise<void>, fallbackSink: BaseSink | undefined): void | Promise<void> {
    const flushing = flushAll();
    if (fallbackSink === undefined || this.acked === this.sent) return flushing;
    const allAcked = new Promise<void>((resume) => this.flushes.push({ at: this.sent, resume }));
    return Promise.all([flushing, allAcked.then(() => fallbackSink.flush())]).then(() => undefined);
  }
}
