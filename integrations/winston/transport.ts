import { Writable } from 'node:stream';
import { checkOptions, defaultRegistry, type Logger, type Registry } from '../../src/index.js';
import { demand } from '../../src/util/options.js';
import { isSinkWriting, writeEcho } from '../shared/bridge.js';
import { toFlag } from '../shared/checks.js';
import { unreadable } from '../shared/errors.js';
import { levelNameOf, readInfo, toLevel, type Info, type WinstonLevels } from './info.js';

/** Options of `winstonTransport`. */
export interface WinstonTransportOptions {
  /** The logger of its entries. The default is the root. */
  readonly logger?: string | undefined;
  /** The least severe of winston's levels that it takes. The default is the winston logger's own. */
  readonly level?: string | undefined;
  /** Whether winston catches uncaught errors and logs them here, as for any transport. */
  readonly handleExceptions?: boolean | undefined;
  /** The same for unhandled rejections. */
  readonly handleRejections?: boolean | undefined;
  /** The registry to log to, if not the default one. */
  readonly logs?: Registry | undefined;
}

interface WinstonLogger {
  readonly level?: string;
  readonly levels?: WinstonLevels;
  write(info: Info, ...rest: unknown[]): boolean;
}

const MESSAGE = Symbol.for('message');
/** On an info: how many entries, one causing the next, have led to it. */
const DEPTH = Symbol('depth');
const MAX_DEPTH = 4;

/** The depth of what is logged to winston now. */
let depth = 0;
const watched = new WeakSet<WinstonLogger>();

/**
 * winston queues a call that is made during another, so by the time it reaches a transport nothing shows that a sink or
 * a middleware made it. That is noted at the call, or one that logs to winston would go round for ever.
 */
function watchCalls(logger: WinstonLogger): void {
  if (watched.has(logger)) return;
  watched.add(logger);
  const write = logger.write.bind(logger);
  logger.write = (info, ...rest) => {
    const found = isSinkWriting() ? MAX_DEPTH : depth;
    if (found > 0 || info[DEPTH] !== undefined) Reflect.set(info, DEPTH, found);
    return write(info, ...rest);
  };
}

/** It has the members that winston expects of a transport, without the base class from winston's package. */
class Transport extends Writable {
  readonly name = 'logweir';
  level: string | undefined;
  silent = false;
  handleExceptions: boolean;
  handleRejections: boolean;
  private parent: WinstonLogger | undefined = undefined;

  constructor(
    private readonly target: Logger,
    { level, handleExceptions, handleRejections }: WinstonTransportOptions,
  ) {
    super({ objectMode: true });
    demand(level === undefined || typeof level === 'string', 'winstonTransport: level', "one of winston's levels");
    this.level = level;
    this.handleExceptions = toFlag(handleExceptions, 'winstonTransport: handleExceptions', false);
    this.handleRejections = toFlag(handleRejections, 'winstonTransport: handleRejections', false);
    this.on('pipe', (logger: WinstonLogger) => {
      if (logger.levels === undefined) return;
      this.parent ??= logger;
      watchCalls(logger);
    });
    this.on('unpipe', (logger: WinstonLogger) => {
      if (logger === this.parent) this.parent = undefined;
    });
  }

  override _write(info: Info, _encoding: BufferEncoding, done: () => void): void {
    if (this.accepts(info)) this.log(info, done);
    else done();
  }

  log(info: Info, done: () => void): void {
    const outer = depth;
    const level = toLevel(levelNameOf(info), this.parent?.levels ?? {});
    depth = Number(info[DEPTH] ?? 0) + 1;
    try {
      if (depth > MAX_DEPTH) writeEcho(String(info[MESSAGE] ?? info.message));
      else if (this.target.enabled(level)) {
        const { message, fields } = readInfo(info);
        this.target.log(level, message, fields);
      }
    } catch (error) {
      this.target.log(level, unreadable(error), info);
    } finally {
      depth = outer;
    }
    done();
  }

  /** In winston, each transport applies the level itself. A name that winston does not know hides nothing. */
  private accepts(info: Info): boolean {
    if (this.silent || (info.exception === true && !this.handleExceptions)) return false;
    const { level = '', levels = {} } = this.parent ?? {};
    return (levels[levelNameOf(info)] ?? -Infinity) <= (levels[this.level ?? level] ?? Infinity);
  }
}

/**
 * A transport for a real winston, whose lines become entries during the call, with its scope and span. It takes
 * winston's fields rather than its text, so any format will do. A line that a sink has logged goes to stderr instead.
 *
 * winston's `http` and `notice` are info, `verbose` is debug, `silly` is trace, and `crit` and above are fatal. A level
 * of your own counts as the next less severe one. Errors land in `err`.
 *
 * @example const logger = winston.createLogger({ level: 'debug', transports: [winstonTransport()] });
 */
export function winstonTransport(options: WinstonTransportOptions = {}): Writable {
  checkOptions(options, ['logger', 'level', 'handleExceptions', 'handleRejections', 'logs'], 'winstonTransport');
  const { logger, logs = defaultRegistry } = options;
  return new Transport(logs.getLogger(logger), options);
}
