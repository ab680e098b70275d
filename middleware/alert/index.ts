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
  /**
   * When to alert. A condition holds until its entries leave the window, so a single burst resolves after `within` plus
   * `resolveAfter`.
   */
  readonly rules: readonly AlertRule[];
  /**
   * Whom to tell. Without any, alerts show only in notices, metrics and `stats()`.
   *
   * For `webhook`, `slack` and `alertmanager`:
   *
   * - Credentials in the URL become Basic authentication. No redirect is followed.
   * - The pause between retries doubles from 200 ms to 30 s, or follows `Retry-After` up to 5 minutes. It does not keep
   *   the process alive.
   * - A failure goes to `onError`, not into the log, and names no more of the URL than its host.
   *
   * Alertmanager gets the labels `alertname`, `logger`, `instance` and the rule's, and the annotations `summary`,
   * `description`, `kinds`, `count` and `trace_id`. A resolution is posted five more times.
   *
   * `shutdown` and `exitOnFatal` wait for all notifiers. What is still undelivered at the end is reported to `onError`,
   * and so is a function's promise that has not settled. A replay calls no notifier.
   */
  readonly notify?: Notifier | readonly Notifier[] | undefined;
}

/**
 * Fires an alert when a logger meets a rule's condition, and resolves it when that has passed.
 *
 * The notices `alert firing` (warn) and `alert resolved` (info) have `alert`, `target`, `count`, `rate` and `reason`.
 * `status()` has `rules`, `firing` and `notifiers`. An alert tracks twenty kinds of failure, and a sample's message and
 * error are cut at 500 characters each.
 *
 * Closing resolves nothing, whether by `shutdown` or by a `configure` without this object. Alertmanager lets the alert
 * lapse after four times `resend`.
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
