import { appendFileSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { withoutEchoes } from '../../core/reentry.js';
import { LAST_WAIT } from '../../delivery/deadline.js';
import { atExit, isExiting } from '../../delivery/exit.js';
import {
  foreignWriteOf,
  nativeWriteOf,
  streamInUse,
  writeToStream,
  type StreamName,
  type Write,
} from '../../platform/standard-streams.js';
import { wrapError } from '../../util/errors.js';
import { shared } from '../../util/globals.js';
import type { Destination, Handle } from './handle.js';
import { completePm2Log, pm2LogOf } from './pm2.js';
import { restOfLines, restOfPipe, waitingIn, type Writes } from './stream-rest.js';

/** How much may wait inside the stream. Further lines wait in the sink, so that the stream can run empty. */
const MAX_UNSENT = 1024 * 1024;
const NEWLINE = Buffer.from('\n');

/** The streams whose rest has been written. Another sink on the same stream must not write it again. */
const rescued = shared('rescued', () => new WeakSet<Writable>());

/** A line that the stream has taken and not written. */
interface Unsent {
  readonly text: string;
  /** Whether the stream began on it at once, and the writes that it, or else what follows it, is among. */
  readonly wasIdle?: boolean;
  writes?: Writes | undefined;
  sent?: () => void;
  promise?: Promise<void>;
}

/**
 * The way through `process.stdout` or `process.stderr`. Lines take it in place of the descriptor when somebody has
 * taken the stream over, or when it has bytes waiting that a line must not cut in two or overtake. What is still inside
 * the stream at exit, Node discards; so this remembers its lines, and then writes them itself.
 */
export class Detour {
  private readonly unsent = new Set<Unsent>();
  private unsentLength = 0;
  private last: Unsent | undefined = undefined;
  private cancelExitHook: (() => void) | undefined = undefined;
  /** A foreign `write` that logs what it is given, and so must not be given lines. */
  private echoing: Write | undefined = undefined;
  private pm2Log: { readonly path: string | undefined } | undefined = undefined;
  /** Whether the last bytes on the descriptor are a line that went past the stream. */
  private overtaken = false;
  private lastWait = Infinity;

  constructor(
    private readonly name: StreamName,
    private readonly direct: () => Handle,
    private readonly report: (error: Error) => void,
  ) {}

  /** Where the next line goes. With `cannotWait`, it goes past a stream that has no room for it. */
  choose(cannotWait: boolean): Destination {
    const stream = streamInUse(this.name);
    if (stream === undefined) return this.direct();
    const foreign = this.foreignWrite(stream);
    const path = foreign && (this.pm2Log ??= { path: pm2LogOf(this.name) }).path;
    const busy = stream.writableLength > 0;
    if (!busy) this.overtaken = false;
    if (!busy && foreign === undefined) return this.direct();
    if (isExiting() ? busy || path !== undefined : cannotWait && this.unsentLength >= MAX_UNSENT)
      return this.past(path);
    // One line at a time, since hosts put their prefix before each write.
    return {
      room: 0,
      write: (bytes, from, to, maxWait) => {
        if (this.unsentLength >= MAX_UNSENT || (busy && maxWait !== Infinity)) return 0;
        this.lastWait = Math.max(maxWait, LAST_WAIT);
        const text = Buffer.from(bytes.buffer, bytes.byteOffset + from, to - from).toString();
        if (this.pass(stream, foreign ?? nativeWriteOf(stream), text, path !== undefined)) return to - from;
        this.echoing = foreign;
        return this.direct().write(bytes, from, to, maxWait);
      },
    };
  }

  /** Whether somebody has taken the stream over, so that every line goes through it. */
  isTakenOver(): boolean {
    const stream = streamInUse(this.name);
    return stream !== undefined && this.foreignWrite(stream) !== undefined;
  }

  /** Resolves when the stream has written the lines that it has now. */
  drained(): Promise<void> | undefined {
    const { last } = this;
    if (last === undefined || !this.unsent.has(last)) return undefined;
    return (last.promise ??= new Promise((resolve) => (last.sent = resolve)));
  }

  private foreignWrite(stream: Writable): Write | undefined {
    const write = foreignWriteOf(stream, this.name);
    return write === this.echoing ? undefined : write;
  }

  /** Gives a line to the stream. False means that `write` tried to log it. */
  private pass(stream: Writable, write: Write, text: string, callsBack: boolean): boolean {
    const wasIdle = stream.writableLength === 0;
    const confirm = callsBack ? this.remember({ text }) : undefined;
    if (!withoutEchoes(() => writeToStream(stream, write, text, confirm))) {
      confirm?.();
      return false;
    }
    if (stream.errored) throw stream.errored;
    // A foreign `write` may drop the callback. An empty write behind it hears the same.
    if (!callsBack && stream.writableLength > 0) {
      const line: Unsent = { text, wasIdle };
      writeToStream(stream, nativeWriteOf(stream), '', this.remember(line));
      line.writes = waitingIn(stream);
    }
    if (isExiting()) this.rescue();
    return true;
  }

  /** Keeps a line until the returned function is called. */
  private remember(line: Unsent): () => void {
    this.last = line;
    this.unsent.add(line);
    this.unsentLength += line.text.length;
    this.cancelExitHook ??= atExit('write', this.rescue);
    return () => this.forget(line);
  }

  private forget(line: Unsent): void {
    if (!this.unsent.delete(line)) return;
    this.unsentLength -= line.text.length;
    line.sent?.();
    if (this.unsent.size > 0) return;
    this.cancelExitHook?.();
    this.cancelExitHook = this.last = undefined;
  }

  /** The way past a stream that cannot be waited for: to PM2's file at `path`, or else to the descriptor. */
  private past(path: string | undefined): Destination {
    if (isExiting()) this.rescue();
    return {
      room: this.direct().room,
      write: (bytes, from, to, maxWait) => {
        if (path === undefined) return this.overtake(bytes, from, to, maxWait);
        appendFileSync(path, bytes.subarray(from, to));
        return to - from;
      },
    };
  }

  /** The stream may have stopped in the middle of a line, which is ended first. */
  private overtake(bytes: Uint8Array, from: number, to: number, maxWait: number): number {
    this.overtaken ||= this.direct().write(NEWLINE, 0, 1, maxWait) > 0;
    return this.overtaken ? this.direct().write(bytes, from, to, maxWait) : 0;
  }

  private readonly rescue = (): void => {
    const [first] = this.unsent;
    if (first === undefined) return;
    const lines = [...this.unsent].map(({ text }) => text);
    for (const line of this.unsent) this.forget(line);
    try {
      const path = this.pm2Log?.path;
      if (path !== undefined) return completePm2Log(path, lines);
      const stream = process[this.name];
      if (rescued.has(stream)) return void (this.overtaken = true);
      const isUnderWay = first.wasIdle === true && first.writes === waitingIn(stream);
      const whole = restOfPipe(stream, isUnderWay ? [{ chunk: first.text }] : first.writes);
      if (whole) rescued.add(stream);
      const { bytes, follows } = whole ?? restOfLines(stream, lines);
      this.overtaken ||= follows;
      let at = 0;
      for (let some = 1; some > 0 && at < bytes.length; at += some) {
        some = this.overtake(bytes, at, bytes.length, this.lastWait);
      }
      if (at < bytes.length) throw new Error('its reader takes nothing');
    } catch (error) {
      this.report(wrapError(`the last lines for ${this.name} could not be written`, error));
    }
  };
}
