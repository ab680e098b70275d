import { captureStack, siteBelow, type Boundary, type CallSite } from '../call-site.js';

/** What V8 tells of a frame before it is made into text. */
interface Frame {
  getFileName(): string | null | undefined;
  getLineNumber(): number | null;
  getColumnNumber(): number | null;
}

const MAX_SITES = 10_000;

/** The sites that have been met, by their file and their place in it, as the engine has them. */
const known = new Map<string, Map<number, CallSite | undefined>>();
let count = 0;

/** Where the call stands. Making a stack into text is slow, and only the text follows source maps, so it is made once. */
export function callerOf(boundary: Boundary, skip: number): CallSite | undefined {
  const frame = rawFrame(boundary, skip);
  const file = frame?.getFileName();
  if (frame === undefined || !file) return siteBelow(boundary, skip);
  const place = (frame.getLineNumber() ?? 0) + (frame.getColumnNumber() ?? 0) * 2 ** 24;
  const site = known.get(file)?.get(place);
  return site ?? remember(file, place, siteBelow(boundary, skip));
}

function remember(file: string, place: number, site: CallSite | undefined): CallSite | undefined {
  if (++count > MAX_SITES) {
    known.clear();
    count = 1;
  }
  known.set(file, (known.get(file) ?? new Map<number, CallSite | undefined>()).set(place, Object.freeze(site)));
  return site;
}

const asFrames = (_error: unknown, frames: unknown): unknown => frames;

function rawFrame(boundary: Boundary, skip: number): Frame | undefined {
  const engine = Error as { stackTraceLimit?: unknown; prepareStackTrace?: unknown };
  const { stackTraceLimit, prepareStackTrace } = engine;
  const holder: { stack?: unknown } = {};
  // Reflect.set does not throw where the built-ins are frozen.
  if (!Reflect.set(engine, 'stackTraceLimit', skip + 1)) return undefined;
  try {
    if (!Reflect.set(engine, 'prepareStackTrace', asFrames)) return undefined;
    captureStack(holder, boundary);
    return Array.isArray(holder.stack) ? (holder.stack[skip] as Frame | undefined) : undefined;
  } finally {
    Reflect.set(engine, 'stackTraceLimit', stackTraceLimit);
    Reflect.set(engine, 'prepareStackTrace', prepareStackTrace);
  }
}
