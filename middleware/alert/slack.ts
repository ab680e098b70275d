import { excerpt } from '../../src/util/text.js';
import type { DeliveryOptions } from './endpoint.js';
import type { AlertNotification, NotifierObject } from './notifier.js';
import { kindsOf, lineOf, summaryOf } from './alert-samples.js';
import { httpNotifier } from './webhook.js';

/** Slack refuses a section of more than 3,000 characters. */
const MAX_SECTION_LENGTH = 3000;
const MAX_HEADER_LENGTH = 150;

/**
 * Posts each notification to a Slack incoming webhook. What was logged is sent as plain text, so it can neither
 * mention anybody nor pass for a link.
 *
 * @example alert({ rules, notify: [slack(process.env.SLACK_WEBHOOK_URL)] });
 */
export function slack(url: string | URL, options: DeliveryOptions = {}): NotifierObject {
  return httpNotifier('slack', url, options, messageOf);
}

function messageOf(notification: AlertNotification): object {
  const { name, state, logger, labels, samples } = notification;
  const title = `${state === 'firing' ? 'Firing' : 'Resolved'}: ${name} in ${logger}`;
  const facts = [summaryOf(notification), ...Object.entries(labels).map((pair) => pair.join(': '))].join('\n');
  const sections = [`${facts}\n${kindsOf(notification)}`, ...samples.map(lineOf)];
  return {
    text: escaped(title, MAX_SECTION_LENGTH),
    mrkdwn: false,
    blocks: [
      { type: 'header', text: plainText(title, MAX_HEADER_LENGTH) },
      ...sections.map((text) => ({ type: 'section', text: plainText(text, MAX_SECTION_LENGTH) })),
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
