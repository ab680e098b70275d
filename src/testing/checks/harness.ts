import { setTimeout as pause } from 'node:timers/promises';
import { types } from 'node:util';
import type { Config } from '../../config/config.js';
import { createRegistry } from '../../config/registry.js';
import { ENTRY_LEVELS } from '../../core/levels.js';
import { Deadline } from '../../delivery/deadline.js';
import { attempt } from '../../util/promises.js';
import { manualClock } from '../manual-clock.js';

const POLL = 5;

export function ensure(holds: boolean, otherwise: string): asserts holds {
  if (!holds) throw new Error(otherwise);
}

/** One check's own registry. The subject runs in it just as it would in an application. */
export class Harness {
  readonly logs = createRegistry();
  readonly log = this.logs.getLogger('check');
  readonly clock = manualClock(Date.now());
  /** What the subject's author wants done when the check is over. */
  cleanUp: (() => unknown) | undefined = undefined;
  private readonly errors: Error[] = [];
  private readLate = false;
  private serial = 0;

  constructor(private readonly timeout: number) {}

  configure(config: Config): void {
    this.logs.configure({ level: 'all', env: false, onError: (error) => this.errors.push(error), ...config });
  }

  /** Logs entries at every level in turn, and gives their messages, none of which is a part of another. */
  logSome(count: number): string[] {
    return Array.from({ length: count }, (_, index) => {
      const serial = ++this.serial;
      const message = `entry-${String(serial)}-Zürich-東京-🌊`;
      this.log.log(ENTRY_LEVELS[index % ENTRY_LEVELS.length] ?? 'info', message, { serial });
      return message;
    });
  }

  /**
   * Logs entries with a getter that detects a read after the call has returned, when the caller may have changed the
   * value.
   */
  logLateReadProbes(): void {
    for (const level of ENTRY_LEVELS) {
      let returned = false;
      const get = (): string => {
        this.readLate ||= returned;
        return 'as at the call';
      };
      this.log.log(level, 'watched', Object.defineProperty({}, 'watched', { get, enumerable: true }));
      returned = true;
    }
  }

  ensureNotReadLate(): void {
    ensure(!this.readLate, "it read an entry's fields after it had returned; keep entry.hold(), not the entry");
  }

  /**
   * Throws the first reported error whose message starts with `beginning`. The registry reports what users' code
   * throws.
   */
  ensureNoErrors(beginning = ''): void {
    const reported = this.errors.find(({ message }) => message.startsWith(beginning));
    if (reported !== undefined) throw reported;
  }

  /** Flushes, and gives how many entries are pending. A flush that does not finish in time fails the check. */
  async flush(): Promise<number> {
    const { pending } = await this.withinTimeout('flush', (timeout) => this.logs.flush({ timeout }));
    return pending;
  }

  async shutdown(): Promise<number> {
    const { lost } = await this.withinTimeout('flush or close', (timeout) => this.logs.shutdown({ timeout }));
    return lost;
  }

  /** Whether `holds` comes true in time. */
  async eventually(holds: () => boolean | Promise<boolean>): Promise<boolean> {
    const end = performance.now() + this.timeout;
    while (!(await holds())) {
      if (performance.now() > end) return false;
      await pause(POLL);
    }
    return true;
  }

  async tearDown(): Promise<void> {
    await this.logs.shutdown({ timeout: this.timeout });
    await new Deadline(this.timeout).wait([
      attempt(
        () => this.cleanUp?.(),
        () => undefined,
      ),
    ]);
  }

  /** The registry times out silently, so it gets a longer timeout than the deadline that is checked here. */
  private async withinTimeout<Result>(what: string, work: (timeout: number) => Promise<Result>): Promise<Result> {
    const deadline = new Deadline(this.timeout);
    const working = work(this.timeout + 10 * POLL);
    const finished = await deadline.wait([working]);
    const result = await working;
    ensure(finished, `${what} did not finish within ${String(this.timeout)} ms`);
    return result;
  }
}

/** Fails unless `status()` gives an object that JSON can carry whole, as the control service needs. */
export function ensurePlainStatus(subject: { status?(): unknown }): false | undefined {
  if (subject.status === undefined) return false;
  const status = subject.status();
  ensure(typeof status === 'object' && status !== null && !Array.isArray(status), 'status() must give an object');
  // This throws by itself at a cycle or a BigInt.
  JSON.stringify(status, (key, value: unknown) => {
    const lost = typeof value === 'function' || types.isPromise(value) || types.isMap(value) || types.isSet(value);
    ensure(!lost, `${key === '' ? 'the status' : key} is not plain data`);
    return value;
  });
  return undefined;
}
