import { fstatSync } from 'node:fs';
import type { Sink } from '../../core/contracts/sink.js';
import { checkOptions, toBoolean } from '../../core/options.js';
import { DescriptorOutlet } from './descriptor.js';
import { Handle } from './handle.js';

/** Options of `stdout` and `stderr`. */
export interface StandardOptions {
  /** Writes each line before the logging call returns. That is always so on a terminal. */
  readonly sync?: boolean;
}

const DESCRIPTORS = { stdout: 1, stderr: 2 };

class StandardOutlet extends DescriptorOutlet {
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

  protected letGo(): void {
    this.opened?.release();
  }
}

/** One sink per stream and mode, so that lines keep their order from one configuration to the next. */
const made = new Map<string, StandardOutlet>();

function standard(name: keyof typeof DESCRIPTORS, options: StandardOptions): Sink {
  checkOptions(options, ['sync'], name);
  const sync = toBoolean(options.sync ?? false, `${name}: sync`);
  const key = `${name} ${String(sync)}`;
  const outlet = made.get(key) ?? new StandardOutlet(name, isTerminal(name), sync);
  made.set(key, outlet);
  return outlet;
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
