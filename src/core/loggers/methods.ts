import type { Boundary } from '../call-site.js';
import { Level, parseLevel } from '../levels.js';
import type { MethodCache } from './bound-methods.js';
import { failure } from './failure.js';
import { readForeignCall } from './foreign-calls.js';
import type { Binding, Emitter, LoggerNode } from './node.js';

/** What the logging methods need of their logger. */
interface Owner extends Binding, Emitter, MethodCache {
  readonly node: LoggerNode;
  levelOf(level: unknown): number;
  advise(advice: string): void;
}

const at = (level: number) => (log: Owner) =>
  function method(first: unknown, second: unknown, ...more: unknown[]): void {
    if (level < log.gate.openFrom) return;
    // With a separate call for the usual case, V8 need not allocate the empty `more`.
    if (more.length === 0) log.node.dispatcher?.submit(log, level, first, second, undefined, method);
    else log.node.dispatcher?.submit(log, level, first, second, more, method);
  };

/** For each logging method, the function that makes it for one logger. */
export const METHODS: Readonly<Record<string, (log: Owner) => Boundary>> = {
  trace: at(Level.trace),
  debug: at(Level.debug),
  info: at(Level.info),
  warn: at(Level.warn),
  error: at(Level.error),

  fatal: (log) =>
    function method(...values: unknown[]): void {
      log.emit(Level.fatal, values, method);
    },

  log: (log) =>
    function method(given: unknown, ...values: unknown[]): void {
      const level = parseLevel(given);
      if (level === undefined) writeForeign(log, method, given, ...values);
      else if (level >= Level.fatal || values.length > 2) log.emit(level, Array.of(...values), method);
      // The usual case only indexes `values`, so V8 need not allocate the list.
      else if (level >= log.gate.openFrom)
        log.node.dispatcher?.submit(log, level, values[0], values[1], undefined, method);
    },

  fail: (log) =>
    function method(...values: unknown[]): never {
      throw writeFailure(log, values, 'failed', method);
    },

  assert: (log) =>
    function method(ok: unknown, ...values: unknown[]): void {
      if (ok) return;
      const error = writeFailure(log, values, 'assertion failed', method);
      if (log.node.dispatcher?.development) throw error;
    },
};

function writeForeign(log: Owner, boundary: Boundary, first: unknown, ...rest: unknown[]): void {
  const { level, values, advice } = readForeignCall(first, rest);
  if (advice !== undefined) log.advise(advice);
  log.emit(log.levelOf(level), values, boundary);
}

function writeFailure(log: Owner, given: readonly unknown[], otherwise: string, boundary: Boundary): Error {
  const { error, values } = failure(given, otherwise, boundary);
  log.emit(Level.error, values, boundary);
  return error;
}
