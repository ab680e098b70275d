import type { Where } from '../../core/contracts/reports.js';
import { Pattern } from '../../core/patterns.js';
import { toWhere } from '../../engine/where.js';
import { toBoolean } from '../../util/options.js';
import { whereKey } from '../process/overrides.js';
import { noMatch } from '../protocol/errors.js';
import type { ControlResult, Method, Results, TailEntry } from '../protocol/method-types.js';
import { toChanges, toNamed, toOnePattern, toTailFilter, toText } from '../protocol/params.js';
import type { ProcessGroup, BroadcastResult } from './process-group.js';
import { mergeFailures, mergeLoggers, mergeOverrides, mergeStatus, tagWithWorker } from './merge.js';

const MAX_CURSOR_LENGTH = 65_536;

type Methods = {
  readonly [Name in Method]: (group: ProcessGroup, params: unknown, from: string) => Promise<Results[Name]>;
};

/** The service's methods. Each checks its parameters, asks every process, and makes one result of their answers. */
export const METHODS: Methods = {
  async loggers(group, params) {
    const { pattern, label } = toNamed(params, ['pattern', 'label'], 'loggers');
    const query = {
      pattern: toOnePattern(pattern ?? '*', 'pattern'),
      label: label === undefined ? undefined : toText(label, 'label'),
    };
    const [results, withWhere] = await Promise.all([
      group.broadcast('loggers', () => query),
      group.broadcast('scoped', () => query),
    ]);
    const scoped = mergeOverrides(withWhere.parts.map(({ value }) => value));
    const loggers = mergeLoggers(results.parts);
    if (loggers.length === 0) await requireMatch(group, query.pattern);
    return { ...baseResult(group, results), loggers, ...(scoped.length > 0 && { scoped }) };
  },

  async apply(group, params, from) {
    const changes = toChanges(params);
    const names = await loggerNames(group);
    const counts = changes.map(({ pattern, recursive, force }) => {
      const count = countCovered(names, pattern, recursive);
      if (count === 0 && !force) throw noMatch(pattern);
      return count;
    });
    const began = group.agent.engine.clock.now();
    const requests = changes.map((change) => ({ change, from }));
    const withWhere = changes.some(({ where }) => where)
      ? await group.broadcast('applyScoped', () => requests)
      : undefined;
    const results = withWhere ?? (await group.broadcast('apply', () => requests));
    // The last part is a worker's if there is one, and a primary may have no censor.
    const shown = withWhere?.parts.at(-1)?.value ?? [];
    const applied = changes.map(({ pattern, for: duration }, index) => ({
      pattern,
      loggers: counts[index] ?? 0,
      ...(duration === undefined ? {} : { expiresAt: began + duration }),
      ...(shown[index] && { where: shown[index] }),
    }));
    return { ...baseResult(group, results), applied };
  },

  async reset(group, params, from) {
    const query = toNamed(params, ['pattern', 'where'], 'reset');
    const pattern = toOnePattern(query.pattern ?? '*', 'pattern');
    if (query.where !== undefined) return resetScoped(group, pattern, toWhere(query.where, 'where'), from);
    const results = await group.broadcast('reset', () => ({ pattern, from }));
    const removed = Math.max(...results.parts.map(({ value }) => value));
    if (removed === 0) await requireMatch(group, pattern);
    return { ...baseResult(group, results), removed };
  },

  async status(group, params) {
    toNamed(params, [], 'status');
    const results = await group.broadcast('status', () => undefined);
    return { ...baseResult(group, results), ...mergeStatus(results.parts) };
  },

  async tail(group, params) {
    const query = toNamed(params, ['pattern', 'level', 'id', 'force', 'cursor'], 'tail');
    const filter = toTailFilter(query);
    // Each process has its own cursor, keyed by worker id. A worker that does not reply keeps its old cursor.
    const cursors = new URLSearchParams(toText(query.cursor ?? '', 'cursor', MAX_CURSOR_LENGTH));
    if (!toBoolean(query.force ?? false, 'force') && cursors.size === 0) await requireMatch(group, filter.pattern);
    const cursorOf = (worker = 0): string | undefined => cursors.get(String(worker)) ?? undefined;
    const results = await group.broadcast('tail', (worker) => ({ filter, cursor: cursorOf(worker) }));
    const { parts, unreached } = results;

    const next = new URLSearchParams([...cursors].filter(([worker]) => unreached.includes(Number(worker))));
    for (const { worker = 0, value } of parts) next.set(String(worker), value.cursor);
    const entries = parts.flatMap(({ worker, value }) =>
      value.lines.map((line) => tagWithWorker({ line: JSON.parse(line) as TailEntry['line'] }, worker)),
    );
    return {
      ...baseResult(group, results),
      entries: parts.length > 1 ? entries.sort((a, b) => timeOf(a) - timeOf(b)) : entries,
      missed: parts.reduce((sum, { value }) => sum + value.missed, 0),
      interrupted: parts.some(({ value }) => value.interrupted),
      cursor: next.toString(),
    };
  },

  async failures(group, params) {
    const { id } = toNamed(params, ['id'], 'failures');
    const query = { id: id === undefined ? undefined : toText(id, 'id').trim() };
    const results = await group.broadcast('failures', () => query);
    return { ...baseResult(group, results), ...mergeFailures(results.parts) };
  },
};

/** An operator may know a secret value only as `status` shows it, so the processes first say what that stands for. */
async function resetScoped(
  group: ProcessGroup,
  pattern: string,
  where: Where,
  from: string,
): Promise<Results['reset']> {
  const { parts } = await group.broadcast('whereKeys', () => where);
  const whereKeys = [...new Set([whereKey(where), ...parts.flatMap(({ value }) => value)])];
  const results = await group.broadcast('resetScoped', () => ({ pattern, whereKeys, from }));
  return { ...baseResult(group, results), removed: Math.max(...results.parts.map(({ value }) => value)) };
}

function baseResult(group: ProcessGroup, { unreached }: BroadcastResult<unknown>): ControlResult {
  return { now: group.agent.engine.clock.now(), unreached };
}

function timeOf({ line }: TailEntry): number {
  return Date.parse(String(line.time));
}

async function loggerNames(group: ProcessGroup): Promise<string[]> {
  const { parts } = await group.broadcast('names', () => undefined);
  return [...new Set(parts.flatMap(({ value }) => value))];
}

function countCovered(names: readonly string[], text: string, recursive: boolean): number {
  const pattern = new Pattern(text);
  return names.filter((name) => (recursive ? pattern.covers(name) : pattern.matches(name))).length;
}

async function requireMatch(group: ProcessGroup, pattern: string): Promise<void> {
  if (pattern !== '*' && countCovered(await loggerNames(group), pattern, true) === 0) throw noMatch(pattern);
}
