import { defaultRegistry } from '../config/default-registry.js';
import { engineOf, type Registry } from '../config/registry.js';
import type { Entry } from '../core/contracts/entry.js';
import type { Middleware } from '../core/contracts/middleware.js';
import { toLevel, type LevelOption } from '../core/levels.js';
import { toMiddleware } from '../core/loggers/logger-settings.js';
import { pretty } from '../formats/pretty/index.js';
import { checkFunction, checkOptions, toCount } from '../util/options.js';
import { replaceSettings } from './replace-settings.js';
import { toCaptured, toEntryPredicate, type CapturedEntry, type EntryQuery } from './entries.js';

/** Options of `captureLogs`. */
export interface CaptureOptions {
  /** The level of every logger. By default the application's levels stay, and with no application it is `all`. */
  readonly level?: LevelOption | undefined;
  /** Middleware in place of the application's, which by default keeps running. */
  readonly middleware?: readonly Middleware[] | undefined;
  /** A clock in place of the application's, such as `manualClock()`. */
  readonly clock?: (() => number) | undefined;
  /** How many entries it keeps, the newest: 10,000. */
  readonly maxEntries?: number | undefined;
  /** The registry to capture. The default is the shared one. */
  readonly logs?: Registry | undefined;
}

/** The entries that a registry would have written. They stay readable after `restore`. */
export interface Capture extends Disposable {
  /** All of them so far, oldest first. */
  readonly entries: CapturedEntry[];
  /** How many older ones were let go because of `maxEntries`. */
  readonly dropped: number;
  /** The first that fits the query. */
  find(query?: EntryQuery): CapturedEntry | undefined;
  /** All that fit the query. */
  findAll(query?: EntryQuery): CapturedEntry[];
  /** All of them in the pretty format, for a person to read. */
  text(): string;
  /** Forgets them. */
  clear(): void;
  /** Ends the capture and puts back the settings from before it. The end of a `using` block does the same. */
  restore(): void;
}

export const CAPTURE_OPTIONS = ['level', 'middleware', 'clock', 'maxEntries', 'logs'];

/**
 * Records entries as plain objects in place of writing them. The application's levels, fields and middleware stay in
 * force, so a test sees what would have been written; its outputs stay open and get nothing.
 *
 * If the code under test calls `configure`, the capture goes on recording, and the new outputs are written to as well.
 * `restore` undoes that call. Captures may overlap, and each sees every entry of its registry.
 *
 * @example
 * using captured = captureLogs();
 * await checkOut(cart);
 * assert.ok(captured.find({ level: 'warn', logger: 'shop.db', fields: { retries: 2 } }));
 */
export function captureLogs(options: CaptureOptions = {}): Capture {
  checkOptions(options, CAPTURE_OPTIONS, 'captureLogs');
  const { level, middleware, clock, logs = defaultRegistry } = options;
  const maxEntries = toCount(options.maxEntries ?? 10_000, 'captureLogs: maxEntries');
  checkFunction(clock, 'captureLogs: clock');
  const engine = engineOf(logs);
  const restoreSettings = replaceSettings(engine, {
    level: level === undefined ? undefined : toLevel(level, 'captureLogs: level'),
    middleware: middleware === undefined ? undefined : toMiddleware(middleware, 'captureLogs: middleware'),
    clock,
  });

  let kept: { readonly held: Entry; readonly plain: CapturedEntry }[] = [];
  let dropped = 0;
  // A tap and not a sink, so that it goes on recording if the code under test calls `configure`.
  const untap = engine.tap((entry) => {
    const held = entry.hold();
    if (kept.push({ held, plain: toCaptured(held) }) <= maxEntries) return;
    kept.shift();
    dropped++;
  });
  const entries = (): CapturedEntry[] => kept.map(({ plain }) => plain);
  let restored = false;
  const restore = (): void => {
    if (restored) return;
    restored = true;
    // What middleware still delays was logged during the test, and must not reach the application's outputs.
    for (const instance of engine.pipeline.running()) if (instance.delayed > 0) void instance.flush();
    untap();
    restoreSettings();
  };

  return {
    get entries() {
      return entries();
    },
    get dropped() {
      return dropped;
    },
    find: (query = {}) => entries().find(toEntryPredicate(query, 'find')),
    findAll: (query = {}) => entries().filter(toEntryPredicate(query, 'findAll')),
    text() {
      const format = pretty();
      const lines = kept.map(({ held }) => Buffer.from(format(held)).toString());
      return (dropped > 0 ? `(${String(dropped)} earlier entries were not kept)\n` : '') + lines.join('');
    },
    clear() {
      kept = [];
      dropped = 0;
    },
    restore,
    [Symbol.dispose]: restore,
  };
}
