import { captureStack, siteBelow, type Boundary, type CallSite } from '../call-site.js';

/** What V8 tells of a frame before it is made into text. */
interface Frame {
  getFileName(): string | null | undefined;
  getLineNumber(): number | null;
  getColumnNumber(): number | null;
  /** Its offset in the file, which V8 gives faster than a column. */
  getPosition?(): number;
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
  const place = (frame.getLineNumber() ?? 0) + (frame.getPosition?.() ?? frame.getColumnNumber() ?? 0) * 2 ** 24;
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
  try {
    engine.stackTraceLimit = skip + 1;
    engine.prepareStackTrace = asFrames;
    captureStack(holder, boundary);
    const { stack } = holder;
    return Array.isArray(stack) ? (stack[skip] as Frame | undefined) : undefined;
  } catch {
    // The built-ins are frozen.
    return undefined;
  } finally {
    if (engine.stackTraceLimit !== stackTraceLimit) engine.stackTraceLimit = stackTraceLimit;
    if (engine.prepareStackTrace !== prepareStackTrace) engine.prepareStackTrace = prepareStackTrace;
  }
}
