import type { Registry } from '../../config/registry.js';
import type { Entry } from '../../core/contracts/entry.js';
import type { Middleware } from '../../core/contracts/middleware.js';
import { Level, parseLevel } from '../../core/levels.js';
import { lazy } from '../../core/values/helpers.js';
import { checkFunction, checkOptions } from '../../util/options.js';
import { checkFactory, runSuite, type Check, type CheckOptions } from './suite.js';
import { ensure, ensurePlainStatus, type Harness } from './harness.js';

/** Options of `checkMiddleware`. */
export interface MiddlewareCheckOptions extends CheckOptions {
  /** Logs the kind of entries that the middleware acts on. Each check runs it besides logging its own. */
  readonly exercise?: ((logs: Registry) => unknown) | undefined;
}

interface Subject {
  readonly middleware: Middleware;
  /** The program's entries that reached the output. */
  readonly written: Entry[];
  /** The levels that it set, as it gave them. */
  readonly levelsSet: ReadonlySet<unknown>;
}

const ENTRIES = 60;

const CHECKS: Check<Subject>[] = [
  {
    name: 'passes entries on',
    async run({ written }, harness) {
      harness.logSome(ENTRIES);
      await harness.flush();
      const passed = await harness.eventually(() => written.length > 0);
      ensure(passed, 'no entry came through; call next(entry), or log one that should in the option exercise');
    },
  },
  {
    name: 'takes any entry without throwing',
    async run(_subject, harness) {
      harness.logSome(ENTRIES);
      logEdgeCases(harness);
      await harness.flush();
      harness.ensureNoErrors();
    },
  },
  {
    name: 'passes no entry twice',
    async run({ written }, harness) {
      harness.logSome(ENTRIES);
      await harness.shutdown();
      const serials = written.map((entry) => entry.get('serial')).filter((serial) => typeof serial === 'number');
      ensure(new Set(serials).size === serials.length, 'an entry was written more than once');
    },
  },
  {
    name: 'leaves a valid level and time',
    async run({ written, levelsSet }, harness) {
      harness.logSome(ENTRIES);
      await harness.shutdown();
      for (const level of [...levelsSet, ...written.map((entry) => entry.level)]) {
        const isValid = typeof level === 'number' && parseLevel(level) === level && level < Level.off;
        ensure(isValid, `it set the level ${String(level)}; use a Level`);
      }
      for (const { time } of written) {
        ensure(
          new Date(time).getTime() === Math.trunc(time) && typeof time === 'number',
          'it set a time that is not epoch milliseconds',
        );
      }
    },
  },
  {
    name: 'holds an entry that it keeps',
    async run(_subject, harness) {
      harness.logLateReadProbes();
      harness.clock.advance('1h');
      await letFinish(harness);
      harness.logs.stats();
      await harness.shutdown();
      harness.ensureNotReadLate();
    },
  },
  {
    name: 'passes on what it delays when it is flushed',
    async run(_subject, harness) {
      harness.logSome(ENTRIES + 1);
      const emptied = await letFinish(harness);
      ensure(emptied, 'it still held entries; pass them on in flush(), or count them with host.dropped()');
    },
  },
  {
    name: 'runs its timers, closes, and still takes entries afterwards',
    async run(_subject, harness) {
      for (const wait of ['1s', '1m', '1h', '1d']) {
        harness.logSome(ENTRIES);
        harness.clock.advance(wait);
      }
      await harness.shutdown();
      harness.ensureNoErrors();
      harness.logSome(ENTRIES);
      // The closed output reports these entries too, which is correct, so check only the middleware's errors.
      harness.ensureNoErrors('the middleware');
    },
  },
  {
    name: 'gives its status as plain data',
    async run({ middleware }, harness) {
      harness.logSome(ENTRIES);
      await harness.flush();
      return typeof middleware !== 'function' && ensurePlainStatus(middleware);
    },
  },
];

/**
 * Waits for all delayed entries to come out, and returns whether they did. It polls, since an async function has no
 * `flush`.
 */
function letFinish(harness: Harness): Promise<boolean> {
  return harness.eventually(async () => (await harness.flush()) === 0);
}

/** An entry makes the best of a level's name, but its contract asks for a number. So this notes what was given. */
function watchLevels(levelsSet: Set<unknown>): Middleware {
  return (entry, next) => {
    const prototype = Object.getPrototypeOf(entry) as object;
    Object.defineProperty(entry, 'level', {
      configurable: true,
      get: (): unknown => Reflect.get(prototype, 'level', entry),
      set(level: unknown) {
        levelsSet.add(level);
        Reflect.set(prototype, 'level', level, entry);
      },
    });
    next(entry);
  };
}

/** What real programs log, and a middleware's author tends not to expect. */
function logEdgeCases({ log, logs }: Harness): void {
  const cycle: Record<string, unknown> = {};
  cycle.self = cycle;
  for (const level of [Level.info, 35, Level.error]) {
    log.log(level, '');
    log.log(level, new AggregateError([new Error('inner')], 'outer', { cause: 'text' }));
    log.log(level, 'odd values', Object.freeze({ err: null, cycle, big: 1n, list: [[]], late: lazy(() => NaN) }));
    log.log(level, 'thrown text', { err: 'no error' }, 'a further argument');
    logs.getLogger().child({ bound: true }).log(level, { 'a "key"\n': '\ud800' });
    logs.withContext({ job_id: 1 }, () => log.named('below').log(level, 'in a scope'));
  }
}

/**
 * Tests a middleware against the contract. `create` makes a new one for each check. It resolves to the names of the
 * checks that ran, or rejects with an `AggregateError` of those that failed.
 *
 * Each check runs in a registry of its own. They check that the middleware:
 *
 * - passes entries on, at least one;
 * - takes any entry without throwing: an empty message, a cycle, an `err` that is no error;
 * - passes no entry twice;
 * - leaves a valid level and time;
 * - holds an entry that it keeps;
 * - passes on what it delays when it is flushed;
 * - runs its timers, closes, and still takes entries afterwards;
 * - gives its status as plain data;
 * - leaves no timer that keeps the process alive.
 *
 * @example await checkMiddleware(() => slow({ over: '1s' }));
 */
export async function checkMiddleware(
  create: () => Middleware | Promise<Middleware>,
  options: MiddlewareCheckOptions = {},
): Promise<string[]> {
  checkFactory(create, 'checkMiddleware: the first argument', 'a middleware');
  checkOptions(options, ['timeout', 'exercise'], 'checkMiddleware');
  checkFunction(options.exercise, 'checkMiddleware: exercise');

  async function setUp(harness: Harness): Promise<Subject> {
    const middleware = await create();
    const written: Entry[] = [];
    const write = (_line: Uint8Array, entry: Entry): void => {
      if (entry.origin !== 'notice') written.push(entry.hold());
    };
    const levelsSet = new Set<unknown>();
    harness.configure({
      // Below info, entries are hidden, so that a middleware which asks for hidden ones gets some.
      level: 'info',
      clock: harness.clock,
      middleware: [watchLevels(levelsSet), middleware],
      outputs: [{ to: { write } }],
    });
    await options.exercise?.(harness.logs);
    return { middleware, written, levelsSet };
  }

  return runSuite({ name: 'checkMiddleware', checks: CHECKS, setUp }, options);
}
