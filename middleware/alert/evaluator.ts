import type { Entry, Host, Next } from '../../src/index.js';
import { platform } from '../../src/platform/index.js';
import type { Threshold } from '../shared/condition.js';
import { copyOf } from '../shared/copy.js';
import { RateWindow } from '../shared/rate-window.js';
import { PerLogger } from '../shared/per-logger.js';
import { AlertState } from './alert-state.js';
import type { AlertNotification, NotifierChannel, NotifierObject } from './notifier.js';
import type { Rule } from './alert-rules.js';

/** The evaluators with open channels. They share one exit listener, since Node warns of more than ten. */
const notifying = new Set<AlertEvaluator>();
let stopListening: (() => void) | undefined;

function closeAtExit(): void {
  for (const evaluator of notifying) evaluator.close('the process exited; await shutdown() first');
}

/** One running `alert`: the states of its rules, and its channels to the notifiers. */
export class AlertEvaluator {
  private readonly rules: readonly { threshold: Threshold; states: PerLogger<AlertState> }[];
  private readonly channels: readonly { name: string; channel: NotifierChannel }[];

  constructor(
    private readonly host: Host,
    rules: readonly Rule[],
    notifiers: readonly NotifierObject[],
  ) {
    const since = host.elapsed();
    this.channels = host.dryRun ? [] : notifiers.map((one) => ({ name: one.name, channel: one.open(host) }));
    this.rules = rules.map((rule) => ({
      threshold: rule.threshold,
      states: new PerLogger(
        rule.watches,
        ({ name }) => new AlertState(host, rule, name, new RateWindow(rule.threshold, since), this.notify),
      ),
    }));
    if (this.channels.length > 0 && notifying.add(this).size === 1) stopListening = platform.onExit(closeAtExit);
  }

  /**
   * Evaluates the entry before later middleware can change it. Notifies after passing it on, in case a notifier exits.
   */
  handle(entry: Entry, next: Next): void {
    let fired: AlertNotification[] | undefined;
    for (const { threshold, states } of this.rules) {
      const notification = threshold.appliesTo(entry) ? states.get(entry.logger)?.observe(entry) : undefined;
      if (notification !== undefined) (fired ??= []).push(notification);
    }
    next(entry);
    fired?.forEach(this.notify);
  }

  /** A promise only if something is under way, so that a shutdown with nothing to send takes no extra turn. */
  flush(): Promise<unknown> | undefined {
    const flushing = this.channels.flatMap(({ channel }) => channel.flush() ?? []);
    return flushing.length > 0 ? Promise.all(flushing) : undefined;
  }

  /** What is firing is not resolved: the end of the process is no sign that the trouble is over. */
  close(cause = 'it was closed'): void {
    if (!notifying.delete(this)) return;
    if (notifying.size === 0) stopListening?.();
    this.eachChannel((channel) => channel.close(cause));
  }

  status(): Record<string, unknown> {
    return {
      firing: this.rules
        .flatMap(({ states }) => states.all())
        .flatMap(({ rule, logger, firing }) => (firing ? [{ name: rule.name, logger, ...firing }] : [])),
      notifiers: this.channels.map(({ name, channel }) => ({ name, ...channel.status() })),
    };
  }

  private readonly notify = (notification: AlertNotification): void => {
    this.eachChannel((channel) => channel.notify(copyOf(notification)));
  };

  private eachChannel(use: (channel: NotifierChannel) => void): void {
    for (const { channel } of this.channels) {
      try {
        use(channel);
      } catch (error) {
        this.host.report(error);
      }
    }
  }
}
