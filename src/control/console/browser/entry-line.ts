import type { StoryLine } from '../../../core/contracts/failures.js';
import type { TailEntry } from '../../protocol/method-types.js';
import { element } from './dom.js';
import { levelBadge } from './row.js';

const MAX_SUMMARY_LENGTH = 400;
const IDS = { request_id: 'request', trace_id: 'trace' };
/** These show only once a line is opened, or as its buttons. */
const DETAIL_FIELDS = new Set([...Object.keys(IDS), 'span_id', 'trace_flags', 'stack']);
const CLOCK = new Intl.DateTimeFormat('en-GB', {
  hour: '2-digit',
  minute: '2-digit',
  second: '2-digit',
  fractionalSecondDigits: 3,
});

/** What a line shows before it is opened. */
interface Summary {
  readonly time: number;
  readonly level: string;
  readonly logger: string;
  readonly message: string;
  readonly fields: object;
  readonly worker?: number | undefined;
}

/** An entry on one line that opens to show all of it, with a button to follow each of its ids. */
export function entryLine({ line, worker }: TailEntry, follow: (id: string) => void): HTMLElement {
  const { time, level, logger, msg, ...fields } = line;
  const parts = { time: Date.parse(String(time)), level: String(level), logger: String(logger), message: String(msg) };
  const buttons = Object.entries(IDS).flatMap(([key, name]) => idButton(name, line[key], follow));
  return element('div', 'entry', expandable({ ...parts, fields, worker }, line), ...buttons);
}

/** A line of a story. It has no buttons, since the tail does not reach back to it. */
export function storyLine(line: StoryLine): HTMLElement {
  const { time, level, logger, message, fields } = line;
  const brief = Object.entries(fields).filter(([key]) => key !== 'recorded' && key !== 'recorded_for');
  const whole = { time: new Date(time).toISOString(), level, logger, message, fields };
  return element('div', 'entry', expandable({ ...line, fields: Object.fromEntries(brief) }, whole));
}

function expandable({ time, level, logger, message, fields, worker }: Summary, whole: object): HTMLElement {
  const pairs = Object.entries(fields).filter(([key]) => !DETAIL_FIELDS.has(key));
  const brief = pairs.map(([key, value]) => `${key}=${inlineValue(value)}`).join('  ');
  const summary = element(
    'summary',
    '',
    element('time', 'quiet', CLOCK.format(time)),
    levelBadge(level),
    ...(worker === undefined ? [] : [element('span', 'quiet', `w${String(worker)}`)]),
    element('span', 'logger', logger),
    element('span', 'message', message.slice(0, MAX_SUMMARY_LENGTH)),
    element('span', 'quiet', brief.slice(0, MAX_SUMMARY_LENGTH)),
  );
  const details = element('details', 'grow', summary);
  details.addEventListener('toggle', () => details.append(element('pre', '', outline(whole, ''))), { once: true });
  return details;
}

function idButton(name: string, id: unknown, follow: (id: string) => void): HTMLElement[] {
  if (typeof id !== 'string' && typeof id !== 'number') return [];
  const button = element('button', 'id', `${name} ${String(id).slice(0, 8)}`);
  button.title = `Show only the ${name} ${String(id)}`;
  button.addEventListener('click', () => follow(String(id)));
  return [button];
}

function inlineValue(value: unknown): string {
  const { type, message } = Object(value) as Record<string, unknown>;
  if (typeof type === 'string' && typeof message === 'string') return `${type}: ${message}`;
  return typeof value === 'string' && /^\S+$/.test(value) ? value : JSON.stringify(value);
}

/** A value as an indented outline, in which a stack keeps its lines. */
function outline(value: unknown, indent: string): string {
  if (typeof value === 'string') return value.replaceAll('\n', `\n${indent}`);
  if (typeof value !== 'object' || value === null || Object.keys(value).length === 0) return JSON.stringify(value);
  const members = Object.entries(value).map(([key, member]) => `${indent}${key}: ${outline(member, `${indent}  `)}`);
  return (indent === '' ? '' : '\n') + members.join('\n');
}
