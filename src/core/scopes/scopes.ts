import { shared } from '../../util/globals.js';
import type { Fields } from '../contracts/fields.js';
import type { Logger } from '../contracts/logger.js';
import { toLevel } from '../levels.js';
import type { LoggerTree } from '../loggers/tree.js';
import { Context, currentContext } from './context.js';
import { RequestScope, type OpenScope, type ScopeOptions } from './open-scope.js';
import { release } from './release.js';

/** They hear of each context that has got new fields. */
export const fieldListeners = shared('field-listeners', () => new Set<(context: Context) => void>());

function announce(context: Context): Context {
  if (fieldListeners.size > 0) for (const listener of fieldListeners) listener(context);
  return context;
}

/** The functions of a registry that open scopes. They need no configuration, so a library can use them. */
export function scopesOf(tree: LoggerTree) {
  const { clock, snapshot } = tree;
  const open = (fields: Fields, separate: boolean): Context =>
    announce(new Context(snapshot(fields), { clock, outer: currentContext(), separate }));
  return {
    withContext: <Result>(fields: Fields, work: () => Result): Result => open(fields, false).runToEnd(work),
    withScope: <Result>(fields: Fields, work: () => Result): Result => open(fields, true).runToEnd(work),
    releaseRecorded: (): void => release({ reason: 'manual', scope: currentContext()?.outermost }, tree.key),
    addContext(fields: Fields): void {
      const context = currentContext();
      context?.add(snapshot(fields));
      if (context !== undefined) announce(context);
    },
    currentLogger: (): Logger => currentContext()?.logger ?? tree.root.logger,
    openScope(fields: Fields, { logger, trace, level }: ScopeOptions = {}): OpenScope {
      const scope = new RequestScope(snapshot(fields), tree.getLogger(logger), clock, trace);
      if (level !== undefined) scope.raise(toLevel(level, 'openScope: level'), tree);
      return scope;
    },
  };
}
