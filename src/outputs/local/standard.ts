import type { Sink } from '../../core/contracts/sink.js';
import type { BaseSink } from '../../delivery/base-sink.js';
import { toTiming } from '../../delivery/batching.js';
import { DESCRIPTORS, type StreamName } from '../../platform/standard-streams.js';
import { checkOptions, type Duration } from '../../util/options.js';
import { statOf } from '../../util/stat.js';
import { DescriptorSink } from './descriptor.js';
import { Detour } from './detour.js';
import { Handle, type Destination } from './handle.js';

/** Options of `stdout` and `stderr`. */
export interface StandardOptions {
  /** Writes each line before the logging call returns. That is always so on a terminal. */
  readonly sync?: boolean;
  /** How long lines are gathered once the sink is above its write budget: 5 ms. With 0, until the end of the turn. */
  readonly linger?: Duration | undefined;
}

/** How much may wait behind a stream that is busy. More goes past it, even if that cuts one of its lines in two. */
const MAX_WAITING = 64 * 1024 * 1024;

class StandardSink extends DescriptorSink {
  override readonly console = true;
  private opened: Handle | undefined = undefined;
  private readonly detour: Detour;

  constructor(
    readonly name: StreamName,
    override readonly terminal: boolean,
    sync: boolean,
  ) {
    super(sync || terminal);
    const direct = (): Handle => (this.opened ??= new Handle(DESCRIPTORS[name], () => process[name]));
    this.detour = new Detour(name, direct, (error) => this.host.report(error));
  }

  // eslint-disable-next-line @typescript-eslint/no-misused-promises -- a `BaseSink` may return a promise
  override flush(): Promise<void> | undefined {
    super.flush();
    const drained = this.detour.drained();
    return this.gathered > 0 ? drained?.then(() => this.flush()) : drained;
  }

  protected override writesSingly(): boolean {
    return this.detour.isTakenOver();
  }

  protected handle(): Destination {
    return this.detour.choose(!this.isOpen || this.gathered >= MAX_WAITING);
  }

  protected closeHandle(): void {
    this.opened?.release();
  }
}

/** One sink per stream and mode, so that lines keep their order from one configuration to the next. */
const made = new Map<string, StandardSink>();

function standard(name: StreamName, options: StandardOptions): StandardSink {
  checkOptions(options, ['sync', 'linger'], name);
  const { sync, linger } = toTiming(options, name);
  const key = `${name} ${String(sync || linger)}`;
  const sink = made.get(key) ?? new StandardSink(name, isTerminal(name), sync).withLinger(linger);
  made.set(key, sink);
  return sink;
}

/** The sink that stands for a stream, if that is the process's own stdout or stderr. */
export function standardSinkOf(stream: object): BaseSink | undefined {
  const { fd } = stream as { fd?: unknown };
  const name = fd === 1 ? 'stdout' : fd === 2 ? 'stderr' : undefined;
  return name !== undefined && stream === process[name] ? standard(name, {}) : undefined;
}

/** It looks at the stream only if it may be a terminal, since that would make a pipe non-blocking. */
function isTerminal(name: StreamName): boolean {
  try {
    return statOf(DESCRIPTORS[name]).isCharacterDevice() && (process[name].isTTY as boolean | undefined) === true;
  } catch {
    return false;
  }
}

/**
 * The process's standard output. A slow reader slows the program, and nothing is lost.
 *
 * Each line is written before its call returns, up to a burst of 1,000 lines and then 300 a second. Above that budget,
 * lines are gathered for `linger` or up to 64 KiB. A turn of the event loop that gathers 4 KiB by itself writes them at
 * its end. In code that never yields, the next logging call writes a batch that is due.
 *
 * Lines go where `console.log` goes:
 *
 * - Under PM2, in fork or cluster mode, they are in the application's own log, even those just before a crash.
 * - If `process.stdout` or its `write` is replaced, each line goes through it at once. If that `write` logs what it is
 *   given, lines go past it.
 * - If `console.log` has bytes waiting for a pipe, lines follow them, and `flush` and exit write them out. Past 1 MiB,
 *   a later `console.log` can overtake them.
 * - At exit, or once 64 MiB wait, lines go past a busy `process.stdout`. That may cut a line of `console.log` short.
 * - In a worker thread, lines do not wait for the main thread. If the worker has the option `stdout: true`, use
 *   `to: process.stdout`.
 * - When the reader closes the pipe, that is reported once, and the lines count as `write_failed`.
 *
 * @example configure({ outputs: [{ to: stdout() }] });
 */
export function stdout(options: StandardOptions = {}): Sink {
  return standard('stdout', options);
}

/**
 * The process's standard error. A slow reader slows the program, and nothing is lost.
 *
 * What `stdout` says of batches and pipes holds here too.
 *
 * @example configure({ outputs: [{ to: stderr(), level: 'warn' }] });
 */
export function stderr(options: StandardOptions = {}): Sink {
  return standard('stderr', options);
}
