import { platform } from '../platform/index.js';
import { messageOf } from '../util/errors.js';
import { attempt } from '../util/promises.js';

const PERIOD = 60_000;
const MAX_PER_PERIOD = 10;

/** Where logweir's own errors go: to `onError`, else to stderr, each once a minute and ten a minute in all. */
export class ErrorReporter {
  onError: ((error: Error) => void) | undefined = undefined;

  /** Hides the secrets in a report. */
  censor = (error: Error): Error => error;

  private readonly shown = new Set<string>();
  private since = -Infinity;
  private withheld = 0;
  private reporting = false;

  readonly report = (raw: Error): void => {
    const { onError } = this;
    const error = this.censor(raw);
    // A handler that logs can cause the next error, which must not come back to it.
    if (onError === undefined || this.reporting) return this.print(error.message);
    this.reporting = true;
    void attempt(
      () => onError(error),
      (thrown) =>
        this.print(`${error.message} (and onError threw: ${this.censor(new Error(messageOf(thrown))).message})`),
    );
    this.reporting = false;
  };

  private print(message: string): void {
    const now = performance.now();
    if (now - this.since >= PERIOD) {
      this.since = now;
      this.shown.clear();
    }
    if (this.shown.has(message) || this.shown.size >= MAX_PER_PERIOD) {
      this.withheld++;
      return;
    }
    this.shown.add(message);
    const more = this.withheld > 0 ? ` (${String(this.withheld)} earlier reports were withheld)` : '';
    this.withheld = 0;
    platform.printError(`logweir: ${message.slice(0, 2000).replace(/\p{Cc}+/gu, ' ')}${more}`);
  }
}
