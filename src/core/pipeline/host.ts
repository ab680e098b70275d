import { types } from 'node:util';
import type { Host, Next } from '../contracts/middleware.js';
import type { Engine } from '../engine.js';
import { innards, type LogEntry } from '../entry.js';
import { ConfigError, trouble } from '../errors.js';
import { toLevel } from '../levels.js';
import { toMilliseconds } from '../options.js';
import type { Pattern } from '../patterns.js';
import { attempt } from '../promises.js';
import { onRelease } from '../release.js';
import { onScopeEnd } from '../scope.js';
import { FieldSet } from '../values/field-set.js';
import { afterEntry, exclusively, flow, MOST_NESTING } from './flow.js';
import { chain } from './route.js';
import type { Runner } from './runner.js';

const NOTHING = (): void => undefined;

/** The `Host` of one middleware. It guards the middleware's callbacks, and remembers what to undo when it closes. */
export function createHost(engine: Engine, runner: Runner, dryRun: boolean): Host {
  const { name, hooks, undos } = runner;

  const guarded =
    <Args extends unknown[], Result>(callback: (...args: Args) => Result) =>
    (...args: Args): Result | undefined => {
      try {
        return callback(...args);
      } catch (error) {
        runner.failed(error);
        return undefined;
      }
    };

  /** As `guarded`, at a little more cost, for a callback that may be async: a rejection must not end the process. */
  const watched =
    <Args extends unknown[]>(callback: (...args: Args) => unknown) =>
    (...args: Args): void =>
      void attempt(() => callback(...args), runner.failed);

  /** Starts something that ends with the middleware. `begin` gets a function to call if it ends by itself. */
  function owned(begin: (ended: () => void) => () => void): () => void {
    if (runner.closed) return NOTHING;
    const ended = (): void => void undos.delete(undo);
    const undo = (): void => {
      ended();
      end();
    };
    const end = begin(ended);
    undos.add(undo);
    return undo;
  }

  /** Hooks outlast `close`, until the routes are composed again: a secret logged after `shutdown` stays hidden. */
  function hook<Hook>(list: Hook[], added: Hook): () => void {
    const changed = (): void => {
      if (!engine.pipeline.starting && !runner.closed) engine.recompose();
    };
    list.push(added);
    changed();
    return () => {
      if (list.includes(added)) list.splice(list.indexOf(added), 1);
      changed();
    };
  }

  return {
    dryRun,
    registryKey: engine.key,
    now: () => engine.now(),
    elapsed: () => engine.elapsed(),
    after: (delay, run) =>
      owned((ended) => {
        const milliseconds = toMilliseconds(delay, `${name}: after`);
        engine.elapsed();
        return engine.clock.after(milliseconds, () => {
          ended();
          watched(run)();
        });
      }),
    notice: (level, message, fields) => engine.notice(toLevel(level, `${name}: notice`), message, fields),
    report: (error) => engine.report(trouble(name, error)),
    dropped(count, reason = name) {
      runner.delayed = Math.max(0, runner.delayed - count);
      engine.drop(reason, count);
    },
    stats: () => engine.stats(),
    loggers: (query) => engine.loggers(query),
    raise: (pattern, change, options = {}) =>
      owned((ended) => engine.changes.raise(pattern, change, options, name, ended)),
    onRaise: (listener) =>
      owned(() => {
        const heard = watched((pattern: Pattern, level: number) => listener((logger) => pattern.covers(logger), level));
        engine.changes.raiseListeners.add(heard);
        return () => engine.changes.raiseListeners.delete(heard);
      }),
    intercept: (level, take) =>
      hook(hooks.interceptors, { level: toLevel(level, `${name}: intercept`), take: guarded(take) }),
    send: (entry) => send(engine, innards(entry)),
    onScopeEnd: (listener) => owned(() => onScopeEnd(watched(listener))),
    onRelease: (listener) =>
      owned(() =>
        onRelease(engine.key, (reason, scope, error) => {
          watched(listener)(reason, scope, error);
          if (reason === 'crash') engine.lifecycle.flushSync();
        }),
      ),
    afterEach: (listener) => hook(hooks.followers, (types.isAsyncFunction(listener) ? watched : guarded)(listener)),
    observe: (listener) => hook(hooks.observers, (types.isAsyncFunction(listener) ? watched : guarded)(listener)),
    censor: (censor) => hook(hooks.censors, censor),
    traceWith: (activeTrace) => hook(hooks.tracers, guarded(activeTrace)),
    prepare: (fields) => FieldSet.of(fields, engine.settings.limits),
    chain(middleware, next) {
      const runners = middleware.map((child) => {
        const found = engine.pipeline.runnerOf(child);
        if (found === undefined) throw new ConfigError(`${name}: chain takes only what is listed in children`);
        return found;
      });
      return chain(runners, next) as Next;
    },
  };
}

function send(engine: Engine, entry: LogEntry): void {
  if (flow.writing) return afterEntry(send.bind(undefined, engine, entry.freeze()));
  if (flow.depth > MOST_NESTING) return engine.dropRecursion();
  exclusively(() => {
    const { reading } = entry.node.route;
    // Whichever of the settings then and now hides secrets is the one to follow.
    if (reading.censorship !== undefined) entry.reading = reading;
    flow.depth++;
    entry.node.admit(entry);
  });
}
