import type { Entry } from '../../core/contracts/entry.js';
import type { Sink } from '../../core/contracts/sink.js';
import { levelIndex } from '../../core/levels.js';
import { BaseSink, type Ack } from '../../delivery/base-sink.js';
import { checkOptions } from '../../util/options.js';
import { recordOf } from '../lines.js';
import type { StandardOptions } from './standard.js';

/** The console's method for each level, from `trace` to `fatal`. `console.trace` would print a stack. */
const METHODS = ['debug', 'debug', 'info', 'warn', 'error', 'error'] as const;

const decoder = new TextDecoder();

/** What stdout and stderr are in a browser or an edge runtime. Each line is printed before its logging call returns. */
class ConsoleSink extends BaseSink {
  readonly name = 'console';
  override readonly local = true;

  send(line: Uint8Array, { level }: Entry, ack: Ack): void {
    try {
      console[METHODS[levelIndex(level)] ?? 'info'](decoder.decode(recordOf(line)));
    } catch (error) {
      return ack({ reason: 'write_failed', error });
    }
    ack();
  }
}

const consoleSink = new ConsoleSink();

function standard(name: string) {
  return (options: StandardOptions = {}): Sink => {
    checkOptions(options, ['sync', 'linger'], name);
    return consoleSink;
  };
}

export const stdout = standard('stdout');
export const stderr = standard('stderr');
export const standardSinkOf = (): undefined => undefined;
