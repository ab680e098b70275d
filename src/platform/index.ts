import { AsyncLocalStorage } from 'node:async_hooks';
import { Buffer } from 'node:buffer';
import { EventEmitter } from 'node:events';
import { writeSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { types } from 'node:util';
import type { Platform } from './platform.js';
import { onBunRejection } from './rejections.js';
import { foreignWriteOf, nativeWriteOf, streamInUse, writeToStream } from './standard-streams.js';
import { nextTurn, setTimer } from './timers.js';

function listen(event: string, listener: (value: unknown, origin: string) => void): () => void {
  process.on(event, listener);
  return () => process.off(event, listener);
}

const isExiting = (): boolean => (process as { _exiting?: boolean })._exiting === true;

/** Deno has no `exit` event at a crash. These run after each of our listeners for one, since those may log it. */
const atAbruptEnd = new Set<() => void>();

function onCrash(listener?: (error: unknown, origin: string) => void): () => void {
  const stopBun = listener && onBunRejection(listener);
  const stop = listen('uncaughtExceptionMonitor', (error, origin) => {
    listener?.(error, origin);
    if (process.listenerCount('uncaughtException') === 0) for (const run of atAbruptEnd) run();
  });
  return () => {
    stopBun?.();
    stop();
  };
}

function onAbruptEnd(listener: () => void): () => void {
  if (!('Deno' in globalThis)) return () => undefined;
  const stop = onCrash();
  atAbruptEnd.add(listener);
  return () => {
    atAbruptEnd.delete(listener);
    stop();
  };
}

/** Node, Bun and Deno. The build for browsers and edge runtimes takes index.web.ts in place of this file. */
export const platform: Platform = {
  createStorage: () => new AsyncLocalStorage(),

  uptime: () => process.uptime() * 1000,
  setTimer,
  nextTurn,

  onIdle: (listener) => listen('beforeExit', listener),
  onExit: (listener) => listen('exit', listener),
  isExiting,
  onCrash,
  onAbruptEnd,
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
      // Where `console.error` goes, and behind it. At exit, a stream that is behind writes no more.
      const stream = streamInUse('stderr');
      const foreign = stream && foreignWriteOf(stream, 'stderr');
      if (stream !== undefined && (stream.writableLength > 0 ? !isExiting() : foreign !== undefined)) {
        writeToStream(stream, foreign ?? nativeWriteOf(stream), `${text}\n`);
      } else writeSync(2, `${text}\n`);
    } catch {
      // With stderr gone there is nobody left to tell. The counts in stats() still do.
    }
  },
  env: (name) => process.env[name],
  identity: () => ({ pid: process.pid, hostname: process.getBuiltinModule('node:os').hostname() }),
  pathOf: (url) => fileURLToPath(url),

  types: { ...types, isEventEmitter: (value) => value instanceof EventEmitter },
};
