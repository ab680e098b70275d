import type { Sink } from '../../core/contracts/sink.js';
import type { BaseSink } from '../../delivery/base-sink.js';
import { toTiming } from '../../delivery/batching.js';
import { checkOptions, type Duration } from '../../util/options.js';
import { DescriptorSink } from './descriptor.js';
import { Handle } from './handle.js';
import { fstatSync } from 'node:fs';

/** Options of `stdout` and `stderr`. */
export interface StandardOptions {
  /** Writes each line before the logging call returns. That is always so on a terminal. */
  readonly sync?: boolean;
  /** How long lines are gathered once the sink is above its write budget: 5 ms. With 0, until the end of the turn. */
  readonly linger?: Duration | undefined;
}

const DESCRIPTORS = { stdout: 1, stderr: 2 };

class StandardSink extends DescriptorSink {
  override readonly console = true;
  private opened: Handle | undefined = undefined;

  constructor(
    readonly name: keyof typeof DESCRIPTORS,
    override readonly terminal: boolean,
    sync: boolean,
  ) {
    super(sync || terminal);
  }

  protected handle(): Handle {
    return (this.opened ??= new Handle(DESCRIPTORS[this.name], () => process[this.name]));
  }

  protected closeHandle(): void {
    this.opened?.release();
  }
}

/** One sink per stream and mode, so that lines keep their order from one configuration to the next. */
const made = new Map<string, StandardSink>();

function standard(name: keyof typeof DESCRIPTORS, options: StandardOptions): StandardSink {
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
function isTerminal(name: keyof typeof DESCRIPTORS): boolean {
  try {
    return fstatSync(DESCRIPTORS[name]).isCharacterDevice() && (process[name].isTTY as boolean | undefined) === true;
  } catch {
    return false;
  }
}

/**
 * The process's standard output. A slow reader slows the program, and nothing is lost.
 *
 * @example configure({ outputs: [{ to: stdout() }] });
 */
export function stdout(options: StandardOptions = {}): Sink {
  return standard('stdout', options);
}

/**
 * The process's standard error. A slow reader slows the program, and nothing is lost.
 *
 * @example configure({ outputs: [{ to: stderr(), level: 'warn' }] });
 */
export function stderr(options: StandardOptions = {}): Sink {
  return standard('stderr', options);
}
