import type { EntryLevelName, Host, PlainFields } from '../../src/index.js';

/** One of the entries behind an alert, censored as its line is. */
export interface AlertSample {
  /** Epoch milliseconds. */
  readonly time: number;
  /** The name of its level. */
  readonly level: EntryLevelName;
  /** Its message, cut to 500 characters. */
  readonly message: string;
  /** The type and message of its `err`, if it has one. */
  readonly error?: string;
  /** Its trace, if it has one. */
  readonly traceId?: string;
  /** Its span, if it has one. */
  readonly spanId?: string;
  /** Those of its fields that fit in 4,096 characters of JSON. */
  readonly fields: PlainFields;
}

/** One kind of failure behind an alert. */
export interface AlertKind {
  /** Its name as the recorder has it, such as `shop.db: query * failed (Error ECONNRESET)`. */
  readonly name: string;
  /** How many of the alert's entries are of this kind. */
  readonly count: number;
}

/** What a notifier is told when an alert fires, and again when it resolves. */
export interface AlertNotification {
  /** The name of the rule. */
  readonly name: string;
  /** Which of the two it is. */
  readonly state: 'firing' | 'resolved';
  /** The logger that met the rule's condition. */
  readonly logger: string;
  /** The matching entries in the window when it fired, and all since. */
  readonly count: number;
  /** When it fired, in epoch milliseconds. */
  readonly startsAt: number;
  /** When it resolved, if it has. */
  readonly endsAt?: number;
  /** The rule's condition, in words. */
  readonly reason: string;
  /** The rule's labels. */
  readonly labels: Readonly<Record<string, string>>;
  /** The five most frequent kinds of failure among its entries, the most frequent first. */
  readonly kinds: readonly AlertKind[];
  /** Up to three recent matching entries, oldest first. */
  readonly samples: readonly AlertSample[];
}

/** One running `alert`'s way to a receiver. */
export interface NotifierChannel {
  /** Takes a notification. It is called inside a logging call, so it should only queue the work. */
  notify(notification: AlertNotification): void;
  /** Resolves when all that it took has been delivered or given up. */
  flush(): Promise<unknown> | undefined;
  /** Gives up what is left, and reports that with `cause`. It is also called when the process exits. */
  close(cause: string): void;
  /** Its state as plain data. */
  status(): Readonly<Record<string, unknown>>;
}

/** A notifier with state, such as a queue. */
export interface NotifierObject {
  /** Names it in `stats()` and in reports. It must hold no credential. */
  readonly name: string;
  /** Called when an `alert` starts, except in a dry run. */
  open(host: Host): NotifierChannel;
}

/** Where notifications go. A promise that a function returns is awaited by `flush` and `shutdown`. */
export type Notifier = ((notification: AlertNotification) => unknown) | NotifierObject;

/** The report of notifications that will not be delivered. */
export function givenUp(notifier: string, count: number, cause: string): Error {
  const what = count === 1 ? 'a notification' : `${String(count)} notifications`;
  return new Error(`${notifier} gave up ${what}: ${cause}`);
}
