export { adaptive } from './adaptive/index.js';
export type { AdaptiveOptions } from './adaptive/options.js';
export { alertmanager, type AlertmanagerOptions } from './alert/alertmanager.js';
export type { DeliveryOptions } from './alert/endpoint.js';
export { alert, type AlertOptions } from './alert/index.js';
export type {
  AlertKind,
  AlertNotification,
  AlertSample,
  Notifier,
  NotifierChannel,
  NotifierObject,
} from './alert/notifier.js';
export type { AlertRule } from './alert/alert-rules.js';
export { slack } from './alert/slack.js';
export { webhook } from './alert/webhook.js';
export { fields } from './fields.js';
export { filter } from './filter.js';
export { fromLoggers, hasLabel, labelAtLeast, labelAtMost, type Predicate } from './predicates.js';
export { recorder } from './recorder/index.js';
export type { RecorderOptions } from './recorder/options.js';
export { redact, type RedactOptions } from './redact/index.js';
export { sample, type SampleOptions } from './sample/index.js';
export type { Condition } from './shared/condition.js';
export { when } from './when.js';
