import { checkOptions, type MiddlewareObject } from '../../src/index.js';
import { demand, isRecord } from '../../src/util/options.js';
import { toListOf } from '../shared/options.js';
import { Runs } from '../shared/runs.js';
import { functionNotifier } from './function-notifier.js';
import type { Notifier, NotifierObject } from './notifier.js';
import { toRules, type AlertRule } from './alert-rules.js';
import { AlertEvaluator } from './evaluator.js';

/** Options of `alert`. */
export interface AlertOptions {
  /** When to alert. */
  readonly rules: readonly AlertRule[];
  /** Whom to tell. Without any, alerts show only in notices, metrics and `stats()`. */
  readonly notify?: Notifier | readonly Notifier[] | undefined;
}

/**
 * Fires an alert when a logger meets a rule's condition, and resolves it when that has passed.
 *
 * @example
 * alert({
 *   rules: [{ name: 'ErrorSpike', when: { level: 'error', count: 10, within: '1m' } }],
 *   notify: [alertmanager('http://localhost:9093')],
 * });
 */
export function alert(options: AlertOptions): MiddlewareObject {
  checkOptions(options, ['rules', 'notify'], 'alert');
  const rules = toRules(options.rules, 'alert: rules');
  const notifiers = toListOf([options.notify ?? []].flat(), 'alert: notify', toNotifier);
  const runs = new Runs<AlertEvaluator>();
  return {
    name: 'alert',
    counts: true,
    start: (host) => runs.start(new AlertEvaluator(host, rules, notifiers)),
    handle(entry, next) {
      if (runs.current === undefined) next(entry);
      else runs.current.handle(entry, next);
    },
    flush: () => runs.current?.flush(),
    close: () => runs.close(),
    status: () => ({ rules: rules.map(({ name }) => name), firing: [], ...runs.latest?.status() }),
  };
}

function toNotifier(value: unknown, where: string): NotifierObject {
  const isObject = isRecord(value) && typeof value.name === 'string' && typeof value.open === 'function';
  demand(typeof value === 'function' || isObject, where, 'a function, or a notifier such as webhook(url)');
  const notifier = value as Notifier;
  return typeof notifier === 'function' ? functionNotifier(notifier) : notifier;
}
