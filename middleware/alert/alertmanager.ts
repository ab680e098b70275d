import { checkOptions, type Duration, type Host } from '../../src/index.js';
import { platform } from '../../src/platform/index.js';
import { demand } from '../../src/util/options.js';
import { toPeriod } from '../shared/options.js';
import { RetryQueue } from './retry-queue.js';
import { DELIVERY_OPTIONS, Endpoint, type DeliveryOptions } from './endpoint.js';
import type { AlertNotification, NotifierChannel, NotifierObject } from './notifier.js';
import { toAlertLabels } from './alert-rules.js';
import { kindsOf, lineOf, summaryOf } from './alert-samples.js';

/** A firing alert outlasts three lost re-sends, as those of Prometheus do. */
const LEASE_IN_RESENDS = 4;
/** A resolution is repeated as well, for an Alertmanager that was restarting. */
const RESOLVED_RESENDS = 5;

/** Options of `alertmanager`. */
export interface AlertmanagerOptions extends DeliveryOptions {
  /** How often what is firing is posted again. The default is a minute. Each post holds for four times this. */
  readonly resend?: Duration | undefined;
  /** Labels of every alert, below the rule's own. `instance` is the host's name unless it is given. */
  readonly labels?: Readonly<Record<string, string>> | undefined;
}

/**
 * Posts alerts to Alertmanager's API v2, and keeps them firing there. Give every instance of a cluster, not a load
 * balancer: each gets every alert, from a queue of its own.
 *
 * @example alert({ rules, notify: [alertmanager(['http://am-0:9093', 'http://am-1:9093'])] });
 */
export function alertmanager(
  urls: string | URL | readonly (string | URL)[],
  options: AlertmanagerOptions = {},
): NotifierObject {
  checkOptions(options, [...DELIVERY_OPTIONS, 'resend', 'labels'], 'alertmanager');
  const endpoints = [urls].flat().map((url) => new Endpoint('alertmanager', url, options, '/api/v2/alerts'));
  demand(endpoints.length > 0, 'alertmanager: the URLs', 'at least one');
  const resend = toPeriod(options.resend ?? '1m', 'alertmanager: resend');
  // Without it, one instance's recovery would resolve the alert of another that is still failing.
  const labels = {
    instance: platform.identity().hostname,
    ...toAlertLabels(options.labels ?? {}, 'alertmanager: labels'),
  };
  return { name: 'alertmanager', open: (host) => new AlertmanagerChannel(host, endpoints, resend, labels) };
}

class AlertmanagerChannel implements NotifierChannel {
  private readonly queues: readonly RetryQueue[];
  /** The latest notification of each alert, kept for as long as it has to be re-sent. */
  private readonly alerts = new Map<string, { notification: AlertNotification; resendsLeft: number }>();
  private armed = false;

  constructor(
    private readonly host: Host,
    endpoints: readonly Endpoint[],
    private readonly every: number,
    private readonly labels: Readonly<Record<string, string>>,
  ) {
    this.queues = endpoints.map((endpoint) => new RetryQueue(endpoint, host));
  }

  notify(notification: AlertNotification): void {
    const { name, logger, state } = notification;
    const resendsLeft = state === 'firing' ? Infinity : RESOLVED_RESENDS;
    this.alerts.set(JSON.stringify([name, logger]), { notification, resendsLeft });
    for (const queue of this.queues) queue.send(() => [this.toAlert(notification)]);
    this.arm();
  }

  flush(): Promise<unknown> | undefined {
    const rounds = this.queues.flatMap((queue) => queue.flush() ?? []);
    return rounds.length > 0 ? Promise.all(rounds) : undefined;
  }

  close(cause: string): void {
    for (const queue of this.queues) queue.close(cause);
  }

  status(): Record<string, unknown> {
    return { instances: this.queues.map((queue) => queue.status()) };
  }

  private arm(): void {
    if (this.armed || this.alerts.size === 0) return;
    this.armed = true;
    this.host.after(this.every, () => {
      this.armed = false;
      for (const [key, alert] of this.alerts) if (alert.resendsLeft-- === 0) this.alerts.delete(key);
      if (this.alerts.size > 0) for (const queue of this.queues) queue.send(this.everything);
      this.arm();
    });
  }

  /** One payload for all re-sends, so that they do not pile up while an instance is down. */
  private readonly everything = (): object[] =>
    [...this.alerts.values()].map(({ notification }) => this.toAlert(notification));

  private toAlert(notification: AlertNotification): object {
    const { name, logger, labels, count, samples, startsAt } = notification;
    const endsAt = notification.endsAt ?? Math.max(startsAt, this.host.now()) + LEASE_IN_RESENDS * this.every;
    return {
      // The labels are the alert's identity, so whatever can change goes in the annotations.
      labels: { ...this.labels, ...labels, alertname: name, logger },
      annotations: {
        summary: summaryOf(notification),
        description: samples.map(lineOf).join('\n'),
        kinds: kindsOf(notification),
        count: String(count),
        trace_id: samples.findLast(({ traceId }) => traceId !== undefined)?.traceId,
      },
      startsAt: new Date(startsAt).toISOString(),
      endsAt: new Date(endsAt).toISOString(),
    };
  }
}
