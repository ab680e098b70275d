import type { ChangeInfo, LabelInfo, LoggerInfo } from '../../core/contracts/reports.js';
import { LEVEL } from '../../core/labels/rules.js';
import { ROOT } from '../../core/patterns.js';
import { latestStory, type ProcessFailures } from '../process/failures.js';
import type { ProcessStatus } from '../process/status.js';
import { MAX_KINDS, mergeKinds } from '../protocol/failures.js';
import type { LoggerState, WorkerTag } from '../protocol/method-types.js';
import type { ProcessResult } from './process-group.js';

export function mergeLoggers(parts: readonly ProcessResult<readonly LoggerInfo[]>[]): LoggerState[] {
  const merged = new Map<string, LoggerState>();
  for (const logger of parts.flatMap(({ value }) => value)) {
    const other = merged.get(logger.name);
    merged.set(logger.name, other === undefined ? logger : mergeLogger(other, logger));
  }
  return [...merged.values()].sort((a, b) => (a.name === ROOT || (b.name !== ROOT && a.name < b.name) ? -1 : 1));
}

function mergeLogger(one: LoggerState, other: LoggerInfo): LoggerState {
  const labels = new Map<string, LabelInfo>(Object.entries(one.labels));
  for (const [name, label] of Object.entries(other.labels)) {
    const known = labels.get(name)?.value;
    if (known === undefined || (name === LEVEL ? label.value < known : label.value > known)) labels.set(name, label);
  }
  const level = Math.min(one.level, other.level);
  return { ...one, level, labels: Object.fromEntries(labels), ...(one.level === other.level ? {} : { mixed: true }) };
}

export function mergeStatus(parts: readonly ProcessResult<ProcessStatus>[]): ProcessStatus {
  const total = <Sum>(pick: (status: ProcessStatus) => Sum): Sum => parts.map(({ value }) => pick(value)).reduce(add);
  const each = <Item extends object>(pick: (status: ProcessStatus) => readonly Item[]): (Item & WorkerTag)[] =>
    parts.flatMap(({ worker, value }) => pick(value).map((item) => tagWithWorker(item, worker)));
  return {
    processes: each(({ processes }) => processes),
    entries: total(({ entries }) => entries),
    activity: total(({ activity }) => activity),
    dropped: total(({ dropped }) => dropped),
    outputs: each(({ outputs }) => outputs),
    middleware: each(({ middleware }) => middleware),
    raises: each(({ raises }) => raises),
    alerts: each(({ alerts }) => alerts),
    overrides: mergeOverrides(parts.map(({ value }) => value.overrides)),
  };
}

export function mergeFailures(parts: readonly ProcessResult<ProcessFailures>[]): ProcessFailures {
  const all = parts.flatMap(({ value }) => value.kinds);
  const kinds = mergeKinds(all, (a, b) => a + b);
  const story = latestStory(parts.map(({ worker, value }) => value.story && tagWithWorker(value.story, worker)));
  return {
    recording: parts.some(({ value }) => value.recording),
    kinds: kinds.slice(0, MAX_KINDS),
    truncated: kinds.length > MAX_KINDS || parts.some(({ value }) => value.truncated),
    ...(story && { story }),
  };
}

export function tagWithWorker<Item extends object>(item: Item, worker: number | undefined): Item & WorkerTag {
  return worker === undefined ? item : { ...item, worker };
}

/** Every process has a copy of each override made through the service. This lists each one once. */
export function mergeOverrides(lists: readonly (readonly ChangeInfo[])[]): ChangeInfo[] {
  const seen = new Set<string>();
  const keyOf = ({ pattern, labels, where, by, expiresAt }: ChangeInfo): string =>
    JSON.stringify([pattern, labels, where, by, expiresAt === undefined]);
  return lists.flatMap((overrides) => {
    const fresh = overrides.filter((override) => !seen.has(keyOf(override)));
    for (const override of fresh) seen.add(keyOf(override));
    return fresh;
  });
}

/** The sum of two numbers, or of two lists or records of them, member by member. */
function add<Sum>(a: Sum, b: Sum): Sum {
  if (typeof a === 'number') return (Math.round((a + Number(b)) * 10) / 10) as Sum;
  const sums = new Map<string, unknown>(Object.entries(a as object));
  for (const [key, value] of Object.entries(b as Record<string, unknown>)) {
    sums.set(key, sums.has(key) ? add(sums.get(key), value) : value);
  }
  return (Array.isArray(a) ? [...sums.values()] : Object.fromEntries(sums)) as Sum;
}
