import { badValue } from '../util/errors.js';
import { checkFunction, checkOptions } from '../util/options.js';
import { isThenable } from '../util/promises.js';
import { CAPTURE_OPTIONS, captureLogs, type Capture, type CaptureOptions } from './capture.js';

/** Options of `holdLogs`. */
export interface HoldOptions extends CaptureOptions {
  /** Shows the log of a test that failed. The default writes to stderr. */
  readonly print?: ((text: string) => void) | undefined;
}

const toStderr = (text: string): void => void process.stderr.write(text);

/**
 * Runs a test with its log held back, and prints that only if the test throws or rejects. It gives what the test gives.
 *
 * @example test('checks out', () => holdLogs(async () => assert.ok(await checkOut(cart))));
 */
export function holdLogs<Result>(test: (captured: Capture) => Result, options: HoldOptions = {}): Result {
  if (typeof (test as unknown) !== 'function') throw badValue('holdLogs: the test', 'a function', test);
  checkOptions(options, [...CAPTURE_OPTIONS, 'print'], 'holdLogs');
  const { print = toStderr, ...capturing } = options;
  checkFunction(print, 'holdLogs: print');
  const captured = captureLogs(capturing);
  const pass = <Value>(value: Value): Value => {
    captured.restore();
    return value;
  };
  const fail = (error: unknown): never => {
    release(captured, 'The log of the test that failed', print);
    throw error;
  };
  try {
    const result = test(captured);
    return isThenable(result) ? (result.then(pass, fail) as Result) : pass(result);
  } catch (error) {
    return fail(error);
  }
}

function release(captured: Capture, heading: string, print: (text: string) => void): void {
  captured.restore();
  const text = captured.text();
  if (text !== '') print(`\n${heading}:\n${text}`);
}

/** Hooks that mocha runs around every test. */
export interface MochaHooks {
  /** Starts to hold the log. */
  beforeEach(): void;
  /** Prints it unless the test passed or was skipped, and restores the settings. */
  afterEach(this: { readonly currentTest?: { readonly state?: string | undefined; fullTitle(): string } }): void;
}

let current: Capture | undefined;

/**
 * Root hooks that hold each test's log and print it only if the test fails. Mocha finds them by this name.
 *
 * @example npx mocha --require logweir/testing
 */
export const mochaHooks: MochaHooks = {
  beforeEach() {
    current?.restore();
    current = captureLogs();
  },
  afterEach() {
    const { currentTest: test } = this;
    // A test has no state if a hook before it failed, or if it is about to be tried again.
    if (test?.state === 'passed' || test?.state === 'pending') current?.restore();
    else if (current !== undefined) release(current, `The log of "${test?.fullTitle() ?? 'the test'}"`, toStderr);
    current = undefined;
  },
};
