import { checkOptions, toMilliseconds, type Duration, type LoggerPatterns } from '../../src/index.js';
import { demand, isRecord } from '../../src/util/options.js';
import { Threshold, type Condition } from '../shared/condition.js';
import { toListOf, toLoggerTest } from '../shared/options.js';

/** When to alert. It is judged for each logger by itself. */
export interface AlertRule {
  /** The alert's name, such as `ErrorSpike`. */
  readonly name: string;
  /** What makes it fire. */
  readonly when: Condition;
  /** The loggers that it watches. The default is all. */
  readonly loggers?: LoggerPatterns | undefined;
  /** Labels for routing, such as `{ severity: 'page' }`. */
  readonly labels?: Readonly<Record<string, string>> | undefined;
  /** It resolves once the condition has not held for this long. The default is 5 minutes. */
  readonly resolveAfter?: Duration | undefined;
}

export interface Rule {
  readonly name: string;
  readonly threshold: Threshold;
  readonly watches: (logger: string) => boolean;
  readonly labels: Readonly<Record<string, string>>;
  readonly resolveAfter: number;
}

export function toRules(value: unknown, where: string): Rule[] {
  const rules = toListOf(value, where, (rule, place) => toRule(rule as AlertRule, place));
  demand(rules.length > 0, where, 'a list of at least one rule');
  demand(new Set(rules.map(({ name }) => name)).size === rules.length, where, 'rules with different names');
  return rules;
}

function toRule(rule: AlertRule, where: string): Rule {
  checkOptions(rule, ['name', 'when', 'loggers', 'labels', 'resolveAfter'], where);
  const { name, when, loggers, labels = {}, resolveAfter = '5m' } = rule;
  demand(typeof name === 'string' && name.trim() !== '', `${where}.name`, "a name such as 'ErrorSpike'");
  return {
    name,
    threshold: new Threshold(when, `${where}.when`),
    watches: toLoggerTest(loggers, `${where}.loggers`),
    labels: toAlertLabels(labels, `${where}.labels`),
    resolveAfter: toMilliseconds(resolveAfter, `${where}.resolveAfter`),
  };
}

/** Labels that Alertmanager accepts, since it would refuse the whole alert just when it is needed. */
export function toAlertLabels(labels: unknown, where: string): Readonly<Record<string, string>> {
  demand(isRecord(labels), where, 'an object');
  for (const [name, value] of Object.entries(labels)) {
    demand(/^[a-z_]\w*$/i.test(name), `${where}.${name}`, 'named with letters, digits and _ alone');
    demand(name !== 'alertname' && name !== 'logger', `${where}.${name}`, 'left out, as every alert sets it');
    demand(typeof value === 'string', `${where}.${name}`, 'a string');
  }
  return Object.freeze({ ...(labels as Record<string, string>) });
}
