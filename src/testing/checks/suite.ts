import { badValue, messageOf } from '../../util/errors.js';
import { toMilliseconds, type Duration } from '../../util/options.js';
import { timersLeftBy } from './timers.js';
import { Harness } from './harness.js';

/** Options of `checkSink` and `checkMiddleware`. */
export interface CheckOptions {
  /** How long each thing that has to finish may take, in real time. The default is 2 seconds. */
  readonly timeout?: Duration | undefined;
}

/**
 * One rule of a contract. `run` throws if the rule is broken, and returns false if it does not apply to this subject.
 */
export interface Check<Subject> {
  readonly name: string;
  readonly run: (subject: Subject, harness: Harness) => Promise<false | undefined>;
}

/** The checks of a contract, and how to set up a new subject in a harness. */
export interface Suite<Subject> {
  readonly name: string;
  readonly checks: readonly Check<Subject>[];
  readonly setUp: (harness: Harness) => Promise<Subject>;
}

export const NO_TIMER = 'leaves no timer that keeps the process alive';

/** Runs each check on a new subject. Gives the names of those that ran, or throws one error with all that failed. */
export async function runSuite<Subject>(suite: Suite<Subject>, options: CheckOptions): Promise<string[]> {
  const timeout = toMilliseconds(options.timeout ?? 2000, `${suite.name}: timeout`);
  const passed: string[] = [];
  const failures: Error[] = [];
  const timers = await timersLeftBy(async () => {
    for (const check of suite.checks) {
      const harness = new Harness(timeout);
      try {
        if ((await check.run(await suite.setUp(harness), harness)) !== false) passed.push(check.name);
      } catch (cause) {
        failures.push(new Error(`${check.name}: ${messageOf(cause)}`, { cause }));
      }
      await harness.tearDown();
    }
  });
  if (timers > 0) failures.push(new Error(`${NO_TIMER}: ${String(timers)} still ran after close`));
  if (failures.length === 0) return [...passed, NO_TIMER];
  const list = failures.map(({ message }) => `\n  - ${message}`).join('');
  throw new AggregateError(failures, `${suite.name}: the contract is broken${list}`);
}

export function checkFactory(create: unknown, where: string, made: string): void {
  // Two parameters mean that the caller passed a middleware function instead of a factory.
  if (typeof create !== 'function' || create.length > 1) throw badValue(where, `a function that makes ${made}`, create);
}
