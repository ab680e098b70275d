import type { Host, Next } from '../core/contracts/middleware.js';
import type { Diagnostics, Notify } from '../core/diagnostics.js';
import { toLevel } from '../core/levels.js';
import type { LoggerTree } from '../core/loggers/tree.js';
import type { Pattern } from '../core/patterns.js';
import { compose } from '../core/pipeline/chain.js';
import { unwrap, type LogEntry, type Step } from '../core/pipeline/entry.js';
import type { MiddlewareInstance } from '../core/pipeline/middleware-instance.js';
import type { Pipeline } from '../core/pipeline/pipeline.js';
import { afterEntry, isTooDeep, isWriting, nested } from '../core/reentry.js';
import { onRelease } from '../core/scopes/release.js';
import { scopes } from '../core/scopes/storage.js';
import { platform } from '../platform/index.js';
import { ConfigError, wrapError } from '../util/errors.js';
import { toMilliseconds } from '../util/options.js';
import { attempt } from '../util/promises.js';
import type { LevelChanges } from './level-changes.js';
import type { Lifecycle } from './lifecycle.js';

const NOTHING = (): void => undefined;

/** The parts of a registry that middleware reaches through its host. */
export interface HostServices {
  readonly tree: Pick<LoggerTree, 'clock' | 'key' | 'snapshot'>;
  readonly diagnostics: Diagnostics;
  readonly changes: LevelChanges;
  readonly pipeline: Pick<Pipeline, 'starting' | 'instanceOf'>;
  readonly lifecycle: Pick<Lifecycle, 'flushSync'>;
  readonly notice: Notify;
  readonly redact: Host['redact'];
  readonly stats: Host['stats'];
  readonly loggers: Host['loggers'];
  /** Composes the chains again, after a hook has come or gone. */
  readonly rewire: () => void;
}

/** The `Host` of one middleware. It guards the middleware's callbacks, and remembers what to undo when it closes. */
export function createHost(instance: MiddlewareInstance, dryRun: boolean, services: HostServices): Host {
  const { tree, diagnostics, changes, pipeline } = services;
  const { clock } = tree;
  const { name, hooks, undos } = instance;

  const guarded =
    <Value, Result>(callback: (value: Value) => Result) =>
    (value: Value): Result | undefined => {
      try {
        return callback(value);
      } catch (error) {
        instance.failed(error);
        return undefined;
      }
    };

  /** As `guarded`, at a little more cost, for a callback that may be async: a rejection must not end the process. */
  const watched =
    <Args extends unknown[]>(callback: (...args: Args) => unknown) =>
    (...args: Args): void =>
      void attempt(() => callback(...args), instance.failed);

  const perEntry = (listener: Step): Step =>
    platform.types.isAsyncFunction(listener) ? watched(listener) : guarded(listener);

  /** Starts something that ends with the middleware. `begin` gets a function to call if it ends by itself. */
  function owned(begin: (ended: () => void) => () => void): () => void {
    if (instance.closed) return NOTHING;
    const ended = (): void => void undos.delete(undo);
    const undo = (): void => {
      ended();
      end();
    };
    const end = begin(ended);
    undos.add(undo);
    return undo;
  }

  /** Hooks outlast `close`, until the chains are composed again: a secret logged after `shutdown` stays hidden. */
  function hook<Hook>(list: Hook[], added: Hook): () => void {
    const changed = (): void => {
      if (!pipeline.starting && !instance.closed) services.rewire();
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
    registryKey: tree.key,
    now: () => clock.now(),
    elapsed: () => clock.elapsed(),
    after: (delay, run) =>
      owned((ended) => {
        const milliseconds = toMilliseconds(delay, `${name}: after`);
        clock.elapsed();
        return clock.after(milliseconds, () => {
          ended();
          watched(run)();
        });
      }),
    notice: (level, message, fields) => services.notice(toLevel(level, `${name}: notice`), message, fields),
    report: (error) => diagnostics.report(wrapError(name, error)),
    dropped(count, reason = name) {
      instance.delayed = Math.max(0, instance.delayed - count);
      diagnostics.drop(reason, count);
    },
    stats: services.stats,
    loggers: services.loggers,
    raise: (pattern, change, options = {}) => owned((ended) => changes.raise(pattern, change, options, name, ended)),
    onRaise: (listener) =>
      owned(() => {
        const heard = watched((pattern: Pattern, level: number) => listener((logger) => pattern.covers(logger), level));
        return listen(changes.raiseListeners, heard);
      }),
    intercept: (level, take) =>
      hook(hooks.interceptors, { level: toLevel(level, `${name}: intercept`), take: guarded(take) }),
    send: (entry) => send(unwrap(entry), diagnostics),
    onScopeEnd: (listener) => owned(() => listen(scopes.endListeners, watched(listener))),
    onRelease: (listener) =>
      owned(() =>
        onRelease(tree.key, (request) => {
          watched(listener)(request);
          if (request.reason === 'crash') services.lifecycle.flushSync();
        }),
      ),
    afterEach: (listener) => hook(hooks.afterEach, perEntry(listener)),
    observe: (listener) => hook(hooks.observers, perEntry(listener)),
    censor: (censor) => hook(hooks.censors, censor),
    redact: services.redact,
    traceWith: (activeTrace) => hook(hooks.tracers, guarded(activeTrace).bind(undefined, undefined)),
    prepare: tree.snapshot,
    chain(middleware, next) {
      const instances = middleware.map((child) => {
        const found = pipeline.instanceOf(child);
        if (found === undefined) throw new ConfigError(`${name}: chain takes only what is listed in children`);
        return found;
      });
      return compose(instances, next) as Next;
    },
  };
}

function listen<Listener>(listeners: Set<Listener>, listener: Listener): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

function send(entry: LogEntry, diagnostics: Diagnostics): void {
  if (isWriting()) return afterEntry(send.bind(undefined, entry.freeze(), diagnostics));
  if (isTooDeep()) return diagnostics.dropRecursion();
  const { source } = entry;
  // If the settings have changed since the call, the entry follows whichever of them hides secrets.
  if (source.options.redactor !== undefined) entry.options = source.options;
  nested(() => source.admit(entry));
}
