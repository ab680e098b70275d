import { AsyncLocalStorage } from 'node:async_hooks';
import { Buffer } from 'node:buffer';
import { EventEmitter } from 'node:events';
import { writeSync } from 'node:fs';
import timers from 'node:timers';
import { fileURLToPath } from 'node:url';
import { types } from 'node:util';
import type { Platform } from './platform.js';

// Taken now and not from the globals, which a test runner may fake later, and which jsdom lacks or replaces.
const { setTimeout, clearTimeout, setImmediate, clearImmediate } = timers;

const MAX_DELAY = 2 ** 31 - 1;

function listen(event: string, listener: (value: unknown, origin: string) => void): () => void {
  process.on(event, listener);
  return () => process.off(event, listener);
}

/** Node, Bun and Deno. The build for browsers and edge runtimes takes index.web.ts in place of this file. */
export const platform: Platform = {
  createStorage: () => new AsyncLocalStorage(),

  uptime: () => process.uptime() * 1000,
  setTimer(delay, run, keepAlive = false) {
    const timer = setTimeout(run, Math.min(MAX_DELAY, Math.max(0, delay)));
    if (!keepAlive) timer.unref();
    return () => clearTimeout(timer);
  },
  nextTurn(run) {
    const immediate = setImmediate(run);
    return () => clearImmediate(immediate);
  },

  onIdle: (listener) => listen('beforeExit', listener),
  onExit: (listener) => listen('exit', listener),
  isExiting: () => (process as { _exiting?: boolean })._exiting === true,
  onCrash: (listener) => listen('uncaughtExceptionMonitor', listener),
  onHide: () => () => undefined,
  isHiding: () => false,
  presentRequest: () => undefined,
  exitAfter(work, code) {
    process.exitCode = code;
    void work.finally(() => process.exit(code));
  },

  allocate: (size) => Buffer.allocUnsafeSlow(size),
  // This is what `Buffer.write` calls once it has sorted out its optional arguments.
  writeUtf8: (text, bytes, offset) =>
    (bytes as Uint8Array & { utf8Write(text: string, offset: number): number }).utf8Write(text, offset),
  utf8Length: (text) => Buffer.byteLength(text),
  toBase64: ({ buffer, byteOffset, length }) => Buffer.from(buffer, byteOffset, length).toString('base64'),

  printError(text) {
    try {
      writeSync(2, `${text}\n`);
    } catch {
      // With stderr gone there is nobody left to tell. The counts in stats() still do.
    }
  },
  env: (name) => process.env[name],
  identity: () => ({ pid: process.pid, hostname: process.getBuiltinModule('node:os').hostname() }),
  pathOf: (url) => fileURLToPath(url),

  types: { ...types, isEventEmitter: (value) => value instanceof EventEmitter },
};
