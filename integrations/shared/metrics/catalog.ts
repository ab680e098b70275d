import type { Descriptor } from './family.js';

/** The bounds that OpenTelemetry advises for the duration of HTTP requests. */
export const SECONDS_BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10];

/** The built-in metrics. Dashboards and alerting rules depend on their names and labels, so those never change. */
export const CATALOG = {
  entries: {
    type: 'counter',
    name: 'log.entries',
    help: 'Log entries, by logger and level.',
    unit: '{entry}',
    labels: ['logger', 'level'],
  },
  dropped: {
    type: 'counter',
    name: 'log.dropped_entries',
    help: 'Log entries that a middleware or an output dropped, by reason.',
    unit: '{entry}',
    labels: ['reason'],
  },
  label: {
    type: 'gauge',
    name: 'log.label',
    help: 'The labels of each logger, its level among them.',
    unit: '',
    labels: ['logger', 'label'],
    combine: 'min',
  },
  alerts: {
    type: 'gauge',
    name: 'log.alerts.firing',
    help: '1 while an alert fires for a logger, else 0.',
    unit: '{alert}',
    labels: ['alert', 'logger'],
    combine: 'max',
  },
  unsent: {
    type: 'gauge',
    name: 'log.alerts.queued_notifications',
    help: 'Notifications of alerts that wait to be delivered.',
    unit: '{notification}',
    labels: ['notifier'],
  },
  undelivered: {
    type: 'counter',
    name: 'log.alerts.failed_notifications',
    help: 'Notifications of alerts that were given up.',
    unit: '{notification}',
    labels: ['notifier'],
  },
  recorded: {
    type: 'gauge',
    name: 'log.recorder.held_entries',
    help: 'Entries that the recorder holds.',
    unit: '{entry}',
    labels: [],
  },
  writtenStories: {
    type: 'counter',
    name: 'log.recorder.written_stories',
    help: 'Stories that the recorder has written, by their reason.',
    unit: '{story}',
    labels: ['recorded_for'],
  },
  withheldStories: {
    type: 'counter',
    name: 'log.recorder.withheld_stories',
    help: "Stories that the recorder's budget has kept back, by their reason.",
    unit: '{story}',
    labels: ['recorded_for'],
  },
  raises: {
    type: 'gauge',
    name: 'log.raises.active',
    help: 'Raises by middleware that are in force.',
    unit: '{raise}',
    labels: [],
  },
  overrides: {
    type: 'gauge',
    name: 'log.overrides.active',
    help: 'Overrides by operators that are in force.',
    unit: '{override}',
    labels: [],
    combine: 'max',
  },
  written: {
    type: 'counter',
    name: 'log.output.written_lines',
    help: 'Lines that an output has delivered.',
    unit: '{line}',
    labels: ['output'],
  },
  lost: {
    type: 'counter',
    name: 'log.output.dropped_lines',
    help: 'Lines that an output has given up.',
    unit: '{line}',
    labels: ['output'],
  },
  queued: {
    type: 'gauge',
    name: 'log.output.queued_lines',
    help: 'Lines that an output has neither delivered nor given up yet.',
    unit: '{line}',
    labels: ['output'],
  },
  failing: {
    type: 'gauge',
    name: 'log.output.failing',
    help: '1 while an output retries, overflows, uses its fallback or gives up lines, else 0.',
    unit: '',
    labels: ['output'],
    combine: 'max',
  },
  lastError: {
    type: 'gauge',
    name: 'log.output.last_error',
    help: '1 for what last went wrong with an output.',
    unit: '',
    labels: ['output', 'error'],
    combine: 'max',
  },
} as const satisfies Record<string, Descriptor>;

/** Each back end gives it the labels that are usual there. */
export const REQUEST_DURATION = {
  type: 'histogram',
  name: 'http.server.request.duration',
  help: 'Duration of HTTP server requests.',
  unit: 's',
  buckets: SECONDS_BUCKETS,
} as const satisfies Omit<Descriptor, 'labels'>;
