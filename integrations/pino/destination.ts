import { Writable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { checkOptions, defaultRegistry, type Logger, type Registry } from '../../src/index.js';
import { isSinkWriting, writeEcho } from '../shared/bridge.js';
import { flushThen } from './internals.js';
import { readLine, type Keys, type Metadata } from './line.js';

/** Options of `pinoDestination`. */
export interface PinoDestinationOptions {
  /** The logger of the lines for which pino has no `name`. The default is the root. */
  readonly logger?: string | undefined;
  /** The registry to log to, if not the default one. */
  readonly logs?: Registry | undefined;
}

/** A line that has no end within this many characters is logged in pieces. */
const MAX_UNFINISHED = 2 ** 20;

const WANTS_METADATA = Symbol.for('pino.metadata');

type Done = (error?: Error | null) => void;

class Destination extends Writable implements Metadata {
  readonly [WANTS_METADATA] = true;
  lastLevel: Metadata['lastLevel'] = undefined;
  lastTime: Metadata['lastTime'] = undefined;
  lastMsg: Metadata['lastMsg'] = undefined;
  lastObj: Metadata['lastObj'] = undefined;
  lastLogger: Metadata['lastLogger'] = undefined;

  private readonly decoder = new StringDecoder();
  private unfinished = '';
  private keys: Keys = { message: ['msg', 'message'], error: [] };

  constructor(
    private readonly logs: Registry,
    private readonly unnamed: Logger,
  ) {
    super();
    // Each pino that is made with this destination announces its keys.
    this.on('message', ({ config }: { config?: { messageKey?: string; errorKey?: string } }) => {
      const { messageKey = 'msg', errorKey = 'err' } = config ?? {};
      const { message, error } = this.keys;
      this.keys = { message: [...new Set([messageKey, ...message])], error: [...new Set([errorKey, ...error])] };
    });
  }

  /** A stream would queue a write that another has caused. It would then lose its scope, and no longer show as an echo. */
  override write(chunk: string | Uint8Array, encodingOrDone?: BufferEncoding | Done, done?: Done): boolean {
    this.take(typeof chunk === 'string' ? chunk : this.decoder.write(chunk));
    const callback = typeof encodingOrDone === 'function' ? encodingOrDone : done;
    if (callback !== undefined) process.nextTick(callback);
    return true;
  }

  /** It gets only the text that is passed to `end`. */
  override _write(chunk: Buffer, _encoding: BufferEncoding, done: Done): void {
    this.write(chunk, done);
  }

  override _final(done: Done): void {
    this.take(`${this.decoder.end()}\n`);
    done();
  }

  override _destroy(error: Error | null, done: Done): void {
    this._final(() => done(error));
  }

  /** What pino's own `flush` calls. */
  flush(callback?: Done): void {
    flushThen(this.unnamed, callback);
  }

  private take(text: string): void {
    const { lastLevel, lastTime, lastMsg, lastObj, lastLogger } = this;
    const metadata = lastLevel === undefined ? undefined : { lastLevel, lastTime, lastMsg, lastObj, lastLogger };
    this.lastLevel = this.lastMsg = this.lastObj = this.lastLogger = undefined;
    if (isSinkWriting()) return writeEcho(text.trimEnd());
    const lines = text.split('\n');
    // pino writes whole lines, so what another writer has left unfinished is a line of its own.
    if (metadata === undefined) lines[0] = this.unfinished + (lines[0] ?? '');
    else if (this.unfinished !== '') this.logLine(this.unfinished, undefined);
    const isWhole = metadata !== undefined || (lines.at(-1)?.length ?? 0) >= MAX_UNFINISHED;
    this.unfinished = isWhole ? '' : (lines.pop() ?? '');
    for (const line of lines) this.logLine(line, metadata);
  }

  private logLine(text: string, metadata: Metadata | undefined): void {
    if (text.trim() === '') return;
    const { name, level, message, fields } = readLine(text.trimEnd(), metadata, this.keys);
    (name === undefined ? this.unnamed : this.logs.getLogger(name)).log(level, message, fields);
  }
}

/**
 * A destination for a real pino, whose lines become entries during the call, with its scope and span. pino's `name`
 * is the logger's. A line that is no JSON is kept as text. One that a sink has logged goes to stderr instead.
 *
 * Any `messageKey`, `errorKey`, `timestamp` or `formatters.level` of pino's will do. The output's format writes the
 * time and the level, and the format `pino` adds `pid` and `hostname` again. You can also pipe a program's output into
 * it.
 *
 * @example const logger = pino({ level: 'debug' }, pinoDestination());
 */
export function pinoDestination(options: PinoDestinationOptions = {}): Writable {
  checkOptions(options, ['logger', 'logs'], 'pinoDestination');
  const { logger, logs = defaultRegistry } = options;
  return new Destination(logs, logs.getLogger(logger));
}
