import { checkOptions, defaultRegistry, Level, type Logger, type Registry } from '../../src/index.js';
import { toChoice, toList } from '../../src/util/options.js';
import { unreadable } from '../shared/errors.js';
import { contextOf, readCall } from './call.js';
import { hookExceptions, noteException } from './exceptions.js';

/** Nest's names for the levels. `verbose` is trace, and `log` is info. */
export type NestLevel = 'verbose' | 'debug' | 'log' | 'warn' | 'error' | 'fatal';

/** A logging method in Nest's manner: a message, anything else, and last the context. */
export type NestLogMethod = (message: unknown, ...rest: unknown[]) => void;

/** Options of `nestLogger`. */
export interface NestLoggerOptions {
  /** The registry to log to, if not the default one. */
  readonly logs?: Registry | undefined;
}

/** A `LoggerService` for Nest, with the other public methods of its `ConsoleLogger`. */
export interface NestLogger extends Record<NestLevel, NestLogMethod> {
  /** Enables these levels and all above the highest of them, in place of the application's level. */
  setLogLevels(levels: readonly NestLevel[]): void;
  /** Whether a call at this level, with no context of its own, would be written or recorded. */
  isLevelEnabled(level: NestLevel): boolean;
  /** Names the logger for the calls that have no context. At first that is the root. */
  setContext(context: string): void;
  /** Undoes `setContext`. */
  resetContext(): void;
}

const LEVELS: Readonly<Record<NestLevel, number>> = {
  verbose: Level.trace,
  debug: Level.debug,
  log: Level.info,
  warn: Level.warn,
  error: Level.error,
  fatal: Level.fatal,
};
const NAMES = Object.keys(LEVELS) as NestLevel[];

const MAX_CACHED_LOGGERS = 1000;
/** Our method, and the two frames of Nest's `Logger` that call it. */
const CALLER_SKIP = 3;

/**
 * A logger for Nest, whose own lines and those of every `new Logger(context)` become entries. The context is the
 * logger's name, so each class can have a level of its own. What a handler throws goes on its request's line.
 *
 * For that it wraps Nest's exception handler. In a bundle that hides Nest from it, only the errors that Nest logs get
 * on the line.
 *
 * @example const app = await NestFactory.create(AppModule, { logger: nestLogger() });
 */
export function nestLogger(options: NestLoggerOptions = {}): NestLogger {
  checkOptions(options, ['logs'], 'nestLogger');
  const { logs = defaultRegistry } = options;
  hookExceptions();
  const loggers = new Map<string, Logger>();
  let defaultContext = '';
  let lowest: number | undefined;
  /** The levels that `setLogLevels` has left out between those that it named. */
  let skipped: readonly number[] = [];

  function loggerFor(context: string | undefined, level: number): Logger | undefined {
    const name = context === undefined || context === '' ? defaultContext : context;
    // A level that is skipped is hidden by a higher threshold, so that overrides and the recorder still reach it.
    const threshold = skipped.includes(level) ? Level.fatal : lowest;
    const key = threshold === lowest ? name : `\n${name}`;
    let log = loggers.get(key);
    if (log === undefined) {
      if (loggers.size >= MAX_CACHED_LOGGERS) loggers.clear();
      loggers.set(key, (log = logs.getLogger(name).child({}, { callerSkip: CALLER_SKIP, level: threshold })));
    }
    return log.enabled(level) ? log : undefined;
  }

  const method =
    (level: number): NestLogMethod =>
    (...args) => {
      const context = contextOf(args);
      if (context === 'ExceptionsHandler') noteException(args[0]);
      const log = loggerFor(context, level);
      if (log === undefined) return;
      const values = context === undefined ? args : args.slice(0, -1);
      try {
        const { message, fields } = readCall(values);
        log.log(level, message, fields);
      } catch (error) {
        log.log(level, unreadable(error), { args: values });
      }
    };

  return {
    ...(Object.fromEntries(NAMES.map((name) => [name, method(LEVELS[name])])) as Record<NestLevel, NestLogMethod>),
    setLogLevels(levels) {
      const where = 'nestLogger: setLogLevels';
      const chosen = toList(levels, where).map((name) => LEVELS[toChoice(name, NAMES, `${where}: each level`)]);
      const from = (lowest = Math.min(Level.off, ...chosen));
      skipped = Object.values(LEVELS).filter((it) => it > from && it < Math.max(...chosen) && !chosen.includes(it));
      loggers.clear();
    },
    isLevelEnabled: (level) => loggerFor(undefined, LEVELS[level]) !== undefined,
    setContext: (context) => void (defaultContext = context),
    resetContext: () => void (defaultContext = ''),
  };
}
