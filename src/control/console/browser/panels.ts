import { whereText } from '../../client/where-text.js';
import { counted, settingText, spanText, withWorker } from '../../client/wording.js';
import type { StatusResult } from '../../protocol/method-types.js';
import { countdown } from './countdown.js';
import { byId, draw, element, numberText, setText } from './dom.js';
import { errorRate, totalRate } from './row.js';

const MAX_ITEMS = 100;

type ControlChange = StatusResult['raises'][number];

/** Everything around the tree and the tail: the header, what is in force, and the outputs. */
export function showStatus(status: StatusResult, reset: (override: ControlChange) => void): void {
  const { alerts, raises, overrides, outputs, dropped, now } = status;
  showHeader(status);
  list('alerts', alerts, (alert) =>
    item('alert', alert.name, withWorker(`${alert.logger} · ${counted(alert.count, 'entry', 'entries')}`, alert), [
      element('span', 'quiet', `since ${timeText(alert.startsAt, now)}`),
    ]),
  );
  list('raises', raises, (raise) => changeItem('raise', raise));
  list('overrides', overrides, (override) => changeItem('override', override, resetButton(override, reset)));
  byId('calm', HTMLElement).hidden = alerts.length + raises.length + overrides.length > 0;
  list('outputs', outputs, outputItem);
  list('drops', Object.entries(dropped), ([reason, count]) =>
    item('dropped', reason, '', [element('span', 'quiet', counted(count, 'entry', 'entries'))]),
  );
}

function showHeader({ processes, activity, dropped }: StatusResult): void {
  const [first] = processes;
  const which = processes.length > 1 ? `${String(processes.length)} processes` : `pid ${String(first?.pid)}`;
  setText(byId('process', HTMLElement), first ? `${first.host} · ${which} · up ${spanText(first.uptime)}` : '');
  const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);
  const totals = {
    'entries/min': sum(Object.values(activity).map(totalRate)),
    'errors/min': sum(Object.values(activity).map(errorRate)),
    dropped: sum(Object.values(dropped)),
  };
  draw(byId('totals', HTMLElement), Object.entries(totals), (figures) =>
    figures.map(([name, figure]) => {
      const tone = name === 'errors/min' && figure > 0 ? 'bad' : '';
      return element('div', '', element('dt', 'quiet', name), element('dd', tone, numberText(figure)));
    }),
  );
}

function list<Item>(id: string, items: readonly Item[], toItem: (item: Item) => HTMLElement): void {
  const data = { shown: items.slice(0, MAX_ITEMS), more: items.length - MAX_ITEMS };
  draw(byId(id, HTMLElement), data, ({ shown, more }) => [
    ...shown.map(toItem),
    ...(more > 0 ? [element('li', 'quiet', `and ${numberText(more)} more`)] : []),
  ]);
}

function item(kind: string, title: string, detail: string, end: Node[] = []): HTMLElement {
  const text = element('div', 'grow', element('strong', '', title), element('p', 'quiet', detail));
  return element('li', '', element('span', `tag ${kind}`, kind), text, ...end);
}

function changeItem(kind: string, change: ControlChange, ...end: Node[]): HTMLElement {
  const detail = withWorker(`${settingText({ labels: change.labels })} · by ${change.by ?? 'the application'}`, change);
  const left = change.expiresAt === undefined ? [] : [countdown(change.expiresAt)];
  return item(kind, targetText(change), detail, [...left, ...end]);
}

function targetText({ pattern, where }: ControlChange): string {
  return where === undefined ? pattern : `${pattern} where ${whereText(where)}`;
}

function resetButton(override: ControlChange, reset: (override: ControlChange) => void): HTMLElement {
  const button = element('button', 'small', 'Reset');
  button.ariaLabel = `Reset ${targetText(override)}`;
  button.addEventListener('click', () => reset(override));
  return button;
}

function outputItem(output: StatusResult['outputs'][number]): HTMLElement {
  const { name, failing, written, queued, dropped, lastError } = output;
  const counts = Object.entries({ written, queued, dropped }).map(([what, count]) => `${numberText(count)} ${what}`);
  const detail = [counts.join(' · '), ...(lastError === undefined ? [] : [lastError])].join('\n');
  return item(failing ? 'failing' : 'ok', withWorker(name, output), detail);
}

/** The local time of day, with the date if it is not today's. */
export function timeText(time: number, now: number): string {
  const date = new Date(time);
  const today = date.toDateString() === new Date(now).toDateString();
  return today ? date.toLocaleTimeString('en-GB') : date.toLocaleString('en-GB');
}
