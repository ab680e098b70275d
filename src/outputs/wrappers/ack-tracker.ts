import type { BaseSink } from '../../delivery/base-sink.js';

/** Counts the lines that a wrapper has offered to its sink and the answers, so that a flush can wait for them. */
export class AckTracker {
  private offered = 0;
  private answered = 0;
  private readonly flushes: { readonly at: number; readonly resume: () => void }[] = [];

  expect(): void {
    this.offered++;
  }

  got(): void {
    this.answered++;
    while (this.flushes[0]?.at === this.answered) this.flushes.shift()?.resume();
  }

  /** Flushes all, and `spare` again once the answers are in, since lines that are given up go there. */
  flush(flushAll: () => void | Promise<void>, spare: BaseSink | undefined): void | Promise<void> {
    const flushing = flushAll();
    if (spare === undefined || this.answered === this.offered) return flushing;
    const answers = new Promise<void>((resume) => this.flushes.push({ at: this.offered, resume }));
    return Promise.all([flushing, answers.then(() => spare.flush())]).then(() => undefined);
  }
}
