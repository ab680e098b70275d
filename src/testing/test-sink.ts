import type { Sink } from '../core/contracts/sink.js';
import { badValue } from '../util/errors.js';

/** A sink in memory that can be made to fail or stall. */
export interface TestSink extends Sink {
  /** The lines that it has delivered, without their line ending. It keeps them all until the test empties the list. */
  readonly lines: string[];
  /** How many writes are waiting because it has stalled. */
  readonly waiting: number;
  /** From now on each write throws `error`, and those that are waiting reject with it. */
  fail(error?: unknown): void;
  /** From now on each write waits, as at a collector that has stopped answering. */
  stall(): void;
  /** Delivers the writes that are waiting, in order, and works again. */
  recover(): void;
}

interface Write {
  readonly text: string;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/**
 * A sink to test fallbacks and queues with. `name` is its name in `stats()`.
 *
 * @example
 * const [collector, spill] = [testSink('collector'), testSink('spill')];
 * configure({ outputs: [{ to: fallback(collector, spill) }] });
 * collector.fail();
 */
export function testSink(name = 'test'): TestSink {
  if (typeof (name as unknown) !== 'string' || name === '') throw badValue('testSink: the name', 'a string', name);
  const lines: string[] = [];
  const stalled: Write[] = [];
  let state: 'working' | 'stalled' | { readonly error: unknown } = 'working';
  const rejectStalled = (error: unknown): void => stalled.splice(0).forEach(({ reject }) => reject(error));

  return {
    name,
    lines,
    get waiting() {
      return stalled.length;
    },
    write(line) {
      if (typeof state === 'object') throw state.error;
      const text = new TextDecoder().decode(line).replace(/\r?\n$/, '');
      if (state === 'stalled') return new Promise((resolve, reject) => stalled.push({ text, resolve, reject }));
      lines.push(text);
      return undefined;
    },
    close: () => rejectStalled(new Error(`${name} was closed while it stalled`)),
    fail(error = new Error(`${name} was made to fail`)) {
      state = { error };
      rejectStalled(error);
    },
    stall() {
      state = 'stalled';
    },
    recover() {
      state = 'working';
      for (const { text, resolve } of stalled.splice(0)) {
        lines.push(text);
        resolve();
      }
    },
  };
}
