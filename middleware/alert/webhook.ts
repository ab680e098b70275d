import { checkOptions } from '../../src/index.js';
import { RetryQueue, type Pacing } from './retry-queue.js';
import { DELIVERY_OPTIONS, Endpoint, type DeliveryOptions } from './endpoint.js';
import type { NotifierObject } from './notifier.js';

/**
 * Posts each notification as JSON. A request that timed out is sent again, so one may arrive twice.
 *
 * @example alert({ rules, notify: [webhook('https://ops.example.com/hook', { headers: { authorization } })] });
 */
export function webhook(url: string | URL, options: DeliveryOptions = {}): NotifierObject {
  return httpNotifier('webhook', url, options);
}

/** A notifier that posts each notification, or with `pacing` what that makes of them. */
export function httpNotifier(
  kind: string,
  url: string | URL,
  options: DeliveryOptions,
  pacing?: Pacing,
): NotifierObject {
  checkOptions(options, DELIVERY_OPTIONS, kind);
  const endpoint = new Endpoint(kind, url, options);
  return {
    name: endpoint.name,
    open(host) {
      const queue = new RetryQueue(endpoint, host, pacing);
      return {
        notify: (notification) => queue.send(() => notification),
        flush: () => queue.flush(),
        close: (cause) => queue.close(cause),
        status: () => queue.status(),
      };
    },
  };
}
