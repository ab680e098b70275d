import { readArguments } from './arguments.js';
import { framesBelow, parseFrame, type Boundary } from './call-site.js';
import { LogEntry } from './entry.js';
import { trouble } from './errors.js';
import type { Log } from './logger.js';
import { flow, MOST_NESTING, postpone, runPostponed } from './pipeline/flow.js';
import { currentContext, type Context } from './scope.js';
import { STACK_FRAMES } from './values/helpers.js';

/** A logging call that has passed the gate: it becomes an entry, and goes down the pipeline. This never throws. */
export function submit(
  log: Log,
  level: number,
  first: unknown,
  second: unknown,
  more: readonly unknown[] | undefined,
  boundary: Boundary,
): void {
  const { node } = log;
  const { engine } = node;
  const time = engine.clock.tick();
  // Reading the clock may have ended the raise that opened the gate.
  if (level < node.lowest) return;
  const outer = flow.depth;
  const depth = outer === 0 && flow.carried !== undefined ? (flow.carried.getStore() ?? 0) : outer;
  if (depth >= MOST_NESTING) return engine.dropRecursion();
  flow.depth = depth + 1;
  try {
    const current = currentContext();
    const context = contextOf(log, current);
    const entry = new LogEntry(node, time, level, context, log.bound);
    readArguments(entry, first, second, more);
    // Called from within another request, as in a pool's callback, it must not take that one's span.
    const visiting = context !== current && current?.logger !== undefined && current.logger !== context?.logger;
    entry.trace = (visiting ? undefined : node.route.activeTrace?.()) ?? context?.trace;
    if (level >= engine.siteFrom) locate(entry, log.callerSkip, boundary);
    entry.origin = node.originAt(level);
    if (outer === 0) enter(entry);
    else if (!postpone(enter.bind(undefined, entry.freeze()))) engine.dropRecursion();
  } catch (error) {
    engine.drop('error', 1);
    engine.report(trouble('an entry could not be logged', error));
  } finally {
    flow.depth = outer;
  }
  if (outer === 0 && flow.postponed.length > 0) runPostponed();
}

/** Starts a new entry down the pipeline, or if its logger's level hides it, hands it to whoever asked for such. */
export function enter(entry: LogEntry): void {
  if (entry.origin !== 'release') return entry.node.admit(entry);
  entry.held = true;
  entry.node.route.intercept(entry.freeze());
}

/** A request's logger stays with its request, and follows the scopes that are opened inside it. */
function contextOf({ context }: Log, current: Context | undefined): Context | undefined {
  return context === undefined || current?.logger === context.logger ? current : context;
}

function locate(entry: LogEntry, skip: number, boundary: Boundary): void {
  const { caller, stacktrace } = entry.node.engine.settings;
  const withStack = entry.level >= stacktrace;
  const frames = framesBelow(boundary, skip, withStack ? STACK_FRAMES : 1);
  entry.site = { caller: caller ? parseFrame(frames[0]) : undefined, stack: withStack ? frames.join('\n') : undefined };
}
