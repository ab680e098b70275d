import type { Fields } from '../contracts/fields.js';
import type { Logger } from '../contracts/logger.js';
import type { LoggerTree } from '../loggers/tree.js';
import { Context, currentContext } from './context.js';
import { RequestScope, type OpenScope, type ScopeOptions } from './open-scope.js';
import { releaseRecorded } from './release.js';

/** The functions of a registry that open scopes. They need no configuration, so a library can use them. */
export function scopesOf(tree: LoggerTree) {
  const { clock, snapshot } = tree;
  const open = (fields: Fields, separate: boolean): Context =>
    new Context(snapshot(fields), { clock, outer: currentContext(), separate });
  return {
    withContext: <Result>(fields: Fields, work: () => Result): Result => open(fields, false).runToEnd(work),
    withScope: <Result>(fields: Fields, work: () => Result): Result => open(fields, true).runToEnd(work),
    releaseRecorded: (): void => releaseRecorded(tree.key),
    addContext: (fields: Fields): void => currentContext()?.add(snapshot(fields)),
    currentLogger: (): Logger => currentContext()?.logger ?? tree.root.logger,
    openScope: (fields: Fields, { logger, trace }: ScopeOptions = {}): OpenScope =>
      new RequestScope(snapshot(fields), tree.getLogger(logger), clock, trace),
  };
}
