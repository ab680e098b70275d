import { excerpt } from '../../src/util/text.js';
import type { DeliveryOptions } from './endpoint.js';
import type { AlertNotification, NotifierObject } from './notifier.js';
import { kindsOf, lineOf, summaryOf } from './alert-samples.js';
import { httpNotifier } from './webhook.js';

/** Slack refuses a section of more than 3,000 characters. */
const MAX_SECTION_LENGTH = 3000;
const MAX_HEADER_LENGTH = 150;
/** A webhook takes one message a second. */
const INTERVAL = 1000;
/** Together these keep a merged message well within what Slack takes and shows. */
const MAX_MERGED = 20;
const MAX_MERGED_LENGTH = 600;

/**
 * Posts notifications to a Slack incoming webhook: one message a second, with those that come together merged. What
 * was logged is sent as plain text, so it can neither mention anybody nor pass for a link.
 *
 * Up to 20 waiting notifications are merged into one message.
 *
 * @example alert({ rules, notify: [slack(process.env.SLACK_WEBHOOK_URL)] });
 */
export function slack(url: string | URL, options: DeliveryOptions = {}): NotifierObject {
  return httpNotifier('slack', url, options, { interval: INTERVAL, maxMerged: MAX_MERGED, merge, nextAt: 0 });
}

function merge(notifications: readonly AlertNotification[]): object {
  const [first, second] = notifications;
  if (first !== undefined && second === undefined) {
    return messageOf(titleOf(first), [factsOf(first), ...first.samples.map(lineOf)], MAX_SECTION_LENGTH);
  }
  const counts = ['firing', 'resolved'].flatMap((wanted) => {
    const { length } = notifications.filter(({ state }) => state === wanted);
    return length === 0 ? [] : `${String(length)} ${wanted}`;
  });
  const sections = notifications.map((one) =>
    [titleOf(one), factsOf(one).trimEnd(), ...one.samples.slice(-1).map(lineOf)].join('\n'),
  );
  return messageOf(`Alerts: ${counts.join(', ')}`, sections, MAX_MERGED_LENGTH);
}

function titleOf({ name, state, logger }: AlertNotification): string {
  return `${state === 'firing' ? 'Firing' : 'Resolved'}: ${name} in ${logger}`;
}

function factsOf(notification: AlertNotification): string {
  const labels = Object.entries(notification.labels).map((pair) => pair.join(': '));
  return [summaryOf(notification), ...labels, kindsOf(notification)].join('\n');
}

function messageOf(title: string, sections: readonly string[], sectionLength: number): object {
  return {
    text: escaped(title, MAX_SECTION_LENGTH),
    mrkdwn: false,
    blocks: [
      { type: 'header', text: plainText(title, MAX_HEADER_LENGTH) },
      ...sections.map((text) => ({ type: 'section', text: plainText(text, sectionLength) })),
    ],
  };
}

function plainText(text: string, length: number): object {
  return { type: 'plain_text', text: escaped(text, length), emoji: false };
}

/** Cut after escaping, since the limits count what is sent, but never in the middle of an escape. */
function escaped(text: string, length: number): string {
  const whole = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return excerpt(whole, length).replace(/&[a-z]*…$/, '…');
}
