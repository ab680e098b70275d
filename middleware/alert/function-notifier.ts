import { givenUp, type AlertNotification, type NotifierObject } from './notifier.js';

/** Calls beyond this many unsettled ones are still made, but not waited for. */
const MAX_AWAITED = 1000;

/** A user's function as a notifier. It is called at once and once only. */
export function functionNotifier(call: (notification: AlertNotification) => unknown): NotifierObject {
  const name = call.name === '' ? 'function' : call.name;
  return {
    name,
    open(host) {
      const unsettled = new Set<Promise<void>>();
      const counts = { sent: 0, failed: 0 };
      const succeed = (): void => {
        counts.sent++;
      };
      const fail = (error: unknown): void => {
        counts.failed++;
        host.report(error);
      };
      const follow = (result: PromiseLike<unknown>): void => {
        const delivery: Promise<void> = Promise.resolve(result)
          .then(succeed, fail)
          .finally(() => unsettled.delete(delivery));
        if (unsettled.size < MAX_AWAITED) unsettled.add(delivery);
      };
      return {
        notify(notification) {
          try {
            const result = call(notification);
            if (isThenable(result)) follow(result);
            else succeed();
          } catch (error) {
            fail(error);
          }
        },
        flush: () => (unsettled.size > 0 ? Promise.all(unsettled) : undefined),
        close(cause) {
          if (unsettled.size > 0) host.report(givenUp(name, unsettled.size, cause));
          unsettled.clear();
        },
        status: () => ({ ...counts, queued: unsettled.size }),
      };
    },
  };
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}
