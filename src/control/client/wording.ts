import type { ChangeInfo, LoggerInfo } from '../../core/contracts/reports.js';
import { thresholdName } from '../../core/levels.js';
import type { FailureStory, WorkerTag } from '../protocol/method-types.js';
import { whereText } from './where-text.js';

export const NO_RECORDER =
  'No recorder is running. Add recorder() to the middleware to see failures and their stories.';
export const NO_FAILURES = 'No failures since the recorder started.';
export const TRUNCATED = 'Those with the fewest recent failures are left out.';

const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['m', 60],
  ['s', 1],
] as const;

/** A length of time in its two largest units, such as `9m 58s`. It rounds up, so a countdown ends at `0s`. */
export function spanText(milliseconds: number): string {
  let seconds = Math.max(0, Math.ceil(milliseconds / 1000));
  const first = UNITS.findIndex(([, size]) => seconds >= size);
  if (first < 0) return '0s';
  const parts = UNITS.slice(first, first + 2).flatMap(([unit, size]) => {
    const count = Math.floor(seconds / size);
    seconds -= count * size;
    return count > 0 ? [`${String(count)}${unit}`] : [];
  });
  return parts.join(' ');
}

/** What a raise or an override sets, such as `debug slow=1` or `debug where user_id=42`. */
export function settingText({ labels: { level, ...labels }, where }: Pick<ChangeInfo, 'labels' | 'where'>): string {
  const words = Object.entries(labels).map(([name, value]) => `${name}=${String(value)}`);
  const setting = [...(level === undefined ? [] : [thresholdName(level)]), ...words].join(' ');
  return where === undefined ? setting : `${setting} where ${whereText(where)}`;
}

/** A logger's labels other than its level. One that is qualified by its name is shown as it was given: `.slow`. */
export function labelsText({ name: logger, labels }: LoggerInfo): string {
  const short = (name: string): string => (name.startsWith(`${logger}.`) ? name.slice(logger.length) : name);
  const others = Object.entries(labels).filter(([name]) => name !== 'level');
  return others.map(([name, { value }]) => `${short(name)}=${String(value)}`).join(' ');
}

export function withWorker(name: string, { worker }: WorkerTag): string {
  return worker === undefined ? name : `${name} (worker ${String(worker)})`;
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? noun : plural}`;
}

/** The heading of a story, or the text to show when the story is gone. */
export function storyText(story: FailureStory | undefined, when = ''): string {
  if (story === undefined) return 'Its story is no longer held. The next failure of this kind brings a new one.';
  const { lines, omitted } = story;
  const length = lines.length + omitted === 0 ? 'no lines were held for it' : counted(lines.length, 'line');
  const cut = omitted > 0 ? `, after ${counted(omitted, 'line')} left out` : '';
  return `${withWorker(`Latest story, ${when}`, story)}: ${length}${cut}`;
}

export function unreachedText(workers: readonly number[]): string {
  const who = `${workers.length === 1 ? 'worker' : 'workers'} ${workers.join(', ')}`;
  return `${who} did not answer: starting, busy, or without controlCluster()`;
}
