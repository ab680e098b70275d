import type { LoggerInfo, LoggerQuery } from '../core/contracts/reports.js';
import { qualify } from '../core/labels/rules.js';
import type { LoggerNode } from '../core/loggers/node.js';
import { ROOT, toPattern } from '../core/patterns.js';
import { checkOptions } from '../util/options.js';

/** The loggers that `query` asks for, in name order. */
export function describeLoggers(registered: readonly LoggerNode[], query: LoggerQuery): LoggerInfo[] {
  checkOptions(query, ['pattern', 'label'], 'loggers');
  const pattern = toPattern(query.pattern ?? '*', 'loggers: pattern');
  return registered
    .filter(({ name }) => pattern.covers(name))
    .map(describeLogger)
    .filter(({ name, labels }) => query.label === undefined || Object.hasOwn(labels, qualify(query.label, name)))
    .sort((a, b) => (a.name === ROOT || (b.name !== ROOT && a.name < b.name) ? -1 : 1));
}

function describeLogger(node: LoggerNode): LoggerInfo {
  let { parent } = node;
  while (parent?.registered === false) parent = parent.parent;
  return { name: node.name, parent: parent?.name, level: node.resolved.level.value, labels: node.labels.describe() };
}
