import type { AlertNotification, NotifierObject } from './notifier.js';

/** Calls beyond this many unsettled ones are still made, but not waited for. */
const MOST_AWAITED = 1000;

/** A user's function as a notifier. It is called at once and once only. */
export function functionNotifier(call: (notification: AlertNotification) => unknown): NotifierObject {
  return {
    name: call.name === '' ? 'function' : call.name,
    open(host) {
      const unsettled = new Set<Promise<void>>();
      const counts = { sent: 0, failed: 0 };
      const deliver = async (notification: AlertNotification): Promise<void> => {
        try {
          await call(notification);
          counts.sent++;
        } catch (error) {
          counts.failed++;
          host.report(error);
        }
      };
      return {
        notify(notification) {
          const delivery: Promise<void> = deliver(notification).finally(() => unsettled.delete(delivery));
          if (unsettled.size < MOST_AWAITED) unsettled.add(delivery);
        },
        flush: () => (unsettled.size > 0 ? Promise.all(unsettled) : undefined),
        close: () => unsettled.clear(),
        status: () => ({ ...counts, queued: unsettled.size }),
      };
    },
  };
}
