import type { Writable } from 'node:stream';
import { shared } from '../util/globals.js';
import { statOf } from '../util/stat.js';

export const DESCRIPTORS = { stdout: 1, stderr: 2 };

export type StreamName = keyof typeof DESCRIPTORS;
export type Write = (this: Writable, text: string, encoding: 'utf8', done: (error?: Error | null) => void) => unknown;

const internals = process as { _getActiveHandles?(): { fd?: unknown }[]; moduleLoadList?: string[] };

/** Node marks what a worker may not call. To ask `node:worker_threads` would take milliseconds at every start. */
const IS_WORKER = 'disabled' in Reflect.get(process, 'abort');

/** For each stream that was looked for, the getter that will notice its first use, if that is still to come. */
const watchers = shared('standard-streams', () => new Map<StreamName, (() => unknown) | undefined>());

/**
 * `process.stdout` or `process.stderr`, unless nobody has used it yet. Node makes the stream when it is first asked
 * for, and that makes a pipe non-blocking for every process that shares it.
 */
export function streamInUse(name: StreamName): Writable | undefined {
  // Vitest shows, under each test's name, what is written to the streams of its own console.
  if ('__vitest_worker__' in globalThis && !isPatched(process[name])) {
    return (Reflect.get(console, `_${name}`) as Writable | undefined) ?? process[name];
  }
  if (!watchers.has(name)) watchers.set(name, watchForFirstUse(name));
  const watcher = watchers.get(name);
  return watcher !== undefined && watcher === getterOf(name) ? undefined : process[name];
}

function getterOf(name: StreamName): (() => unknown) | undefined {
  return Reflect.getOwnPropertyDescriptor(process, name)?.get;
}

function watchForFirstUse(name: StreamName): (() => unknown) | undefined {
  const original = getterOf(name);
  if (IS_WORKER || !original?.name.startsWith('getStd') || mayExist(DESCRIPTORS[name])) return undefined;
  const get = (): unknown => {
    watchers.set(name, undefined);
    if (getterOf(name) === get) Object.defineProperty(process, name, { get: original });
    return original.call(process);
  };
  return Reflect.defineProperty(process, name, { get }) ? get : undefined;
}

function mayExist(descriptor: number): boolean {
  try {
    const stats = statOf(descriptor);
    if (!stats.isFIFO() && !stats.isSocket()) return internals.moduleLoadList?.includes('NativeModule stream') ?? true;
    return internals._getActiveHandles?.().some(({ fd }) => fd === descriptor) ?? true;
  } catch {
    return true;
  }
}

/** Whether PM2 runs this process in its cluster mode, where the descriptors lead to the daemon's own log. */
export function isInPm2Cluster(): boolean {
  return process.env.exec_mode === 'cluster_mode' && process.env.pm_id !== undefined;
}

export const nativeWriteOf = (stream: Writable): Write => (Object.getPrototypeOf(stream) as { write: Write }).write;

/** Bun gives each stream a `write` of its own. */
const isPatched = (stream: Writable): boolean =>
  stream.write !== nativeWriteOf(stream) && stream.write.name !== 'writeFast';

/** The stream's `write`, if a host, a test or the program has replaced that or the whole stream. */
export function foreignWriteOf(stream: Writable, name: StreamName): Write | undefined {
  const { write, fd } = stream as { write: Write; fd?: unknown };
  if (isPatched(stream) || stream !== process[name]) return write;
  // A worker's stream has no descriptor, and leads to the main thread's.
  return (IS_WORKER ? isInPm2Cluster() : fd !== DESCRIPTORS[name]) ? write : undefined;
}

/** Writes as `console.log` does: if the reader has gone, the stream's error does not end the process. */
export function writeToStream(stream: Writable, write: Write, text: string, done?: () => void): void {
  write.call(stream, text, 'utf8', (error) => {
    if (error && stream.listenerCount('error') === 0) stream.once('error', () => undefined);
    done?.();
  });
}
