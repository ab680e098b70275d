import { platform } from '../platform/index.js';

/** Where a logging call stands. */
export interface CallSite {
  /** The file's full path. */
  readonly file: string;
  /** The line, from 1. */
  readonly line: number;
}

/** The function of ours that the user called. It and the frames above it are left out. */
export type Boundary = (...args: never[]) => unknown;

/** Sets `holder.stack` to the frames below `boundary`, where the engine can do that. */
export function captureStack(holder: object, boundary: Boundary): void {
  (Error as { captureStackTrace?: (holder: object, boundary: Boundary) => void }).captureStackTrace?.(holder, boundary);
}

/** Up to `count` frames below `boundary`. They come from the stack's text, so that source maps apply. */
export function framesBelow(boundary: Boundary, skip: number, count: number): string[] {
  const holder: { stack?: unknown } = {};
  const limit: unknown = Reflect.get(Error, 'stackTraceLimit');
  // Reflect.set does not throw where the built-ins are frozen.
  Reflect.set(Error, 'stackTraceLimit', skip + count);
  captureStack(holder, boundary);
  Reflect.set(Error, 'stackTraceLimit', limit);
  const lines = typeof holder.stack === 'string' ? holder.stack.split('\n') : [];
  return lines.slice(1 + skip).map((frame) => frame.trim());
}

/** The site of the frame below `boundary`, read from `at name (file:line:column)` or `at file:line:column`. */
export function siteBelow(boundary: Boundary, skip: number): CallSite | undefined {
  const [frame] = framesBelow(boundary, skip, 1);
  const match = /^at (?:.*? \((.+):(\d+):\d+\)|(?:async )?(.+):(\d+):\d+)$/.exec(frame ?? '');
  const file = match?.[1] ?? match?.[3];
  if (file === undefined) return undefined;
  return { file: file.startsWith('file://') ? platform.pathOf(file) : file, line: Number(match?.[2] ?? match?.[4]) };
}
