import { Pattern } from '../../core/patterns.js';
import { toBoolean } from '../../util/options.js';
import { noMatch } from '../protocol/errors.js';
import type { ControlResult, Method, Results, TailEntry } from '../protocol/methods.js';
import { toChanges, toNamed, toOnePattern, toTailFilter, toText } from '../protocol/params.js';
import type { Crew, Gathered } from './crew.js';
import { mergeFailures, mergeLoggers, mergeStatus, ofWorker } from './merge.js';

const LONGEST_CURSOR = 65_536;

type Methods = { readonly [Name in Method]: (crew: Crew, params: unknown, from: string) => Promise<Results[Name]> };

/** The service's methods. Each checks its parameters, asks every process, and makes one result of their answers. */
export const METHODS: Methods = {
  async loggers(crew, params) {
    const { pattern, label } = toNamed(params, ['pattern', 'label'], 'loggers');
    const query = {
      pattern: toOnePattern(pattern ?? '*', 'pattern'),
      label: label === undefined ? undefined : toText(label, 'label'),
    };
    const gathered = await crew.gather('loggers', () => query);
    const loggers = mergeLoggers(gathered.parts);
    if (loggers.length === 0) await insistOnMatch(crew, query.pattern);
    return { ...answer(crew, gathered), loggers };
  },

  async apply(crew, params, from) {
    const changes = toChanges(params);
    const names = await loggerNames(crew);
    const counts = changes.map(({ pattern, recursive, force }) => {
      const count = countCovered(names, pattern, recursive);
      if (count === 0 && !force) throw noMatch(pattern);
      return count;
    });
    const began = crew.agent.engine.clock.now();
    const orders = changes.map((change) => ({ change, from }));
    const gathered = await crew.gather('apply', () => orders);
    const applied = changes.map(({ pattern, for: lasts }, index) => ({
      pattern,
      loggers: counts[index] ?? 0,
      ...(lasts === undefined ? {} : { expiresAt: began + lasts }),
    }));
    return { ...answer(crew, gathered), applied };
  },

  async reset(crew, params, from) {
    const pattern = toOnePattern(toNamed(params, ['pattern'], 'reset').pattern ?? '*', 'pattern');
    const gathered = await crew.gather('reset', () => ({ pattern, from }));
    const removed = Math.max(...gathered.parts.map(({ value }) => value));
    if (removed === 0) await insistOnMatch(crew, pattern);
    return { ...answer(crew, gathered), removed };
  },

  async status(crew, params) {
    toNamed(params, [], 'status');
    const gathered = await crew.gather('status', () => undefined);
    return { ...answer(crew, gathered), ...mergeStatus(gathered.parts) };
  },

  async tail(crew, params) {
    const query = toNamed(params, ['pattern', 'level', 'id', 'force', 'cursor'], 'tail');
    const filter = toTailFilter(query);
    // Each process has its own cursor, under its worker's id. That of one which does not answer stays as it was.
    const cursors = new URLSearchParams(toText(query.cursor ?? '', 'cursor', LONGEST_CURSOR));
    if (!toBoolean(query.force ?? false, 'force') && cursors.size === 0) await insistOnMatch(crew, filter.pattern);
    const cursorOf = (worker = 0): string | undefined => cursors.get(String(worker)) ?? undefined;
    const gathered = await crew.gather('tail', (worker) => ({ filter, cursor: cursorOf(worker) }));
    const { parts, unreached } = gathered;

    const next = new URLSearchParams([...cursors].filter(([worker]) => unreached.includes(Number(worker))));
    for (const { worker = 0, value } of parts) next.set(String(worker), value.cursor);
    const entries = parts.flatMap(({ worker, value }) =>
      value.lines.map((line) => ofWorker({ line: JSON.parse(line) as TailEntry['line'] }, worker)),
    );
    return {
      ...answer(crew, gathered),
      entries: parts.length > 1 ? entries.sort((a, b) => timeOf(a) - timeOf(b)) : entries,
      missed: parts.reduce((sum, { value }) => sum + value.missed, 0),
      interrupted: parts.some(({ value }) => value.interrupted),
      cursor: next.toString(),
    };
  },

  async failures(crew, params) {
    const { id } = toNamed(params, ['id'], 'failures');
    const query = { id: id === undefined ? undefined : toText(id, 'id').trim() };
    const gathered = await crew.gather('failures', () => query);
    return { ...answer(crew, gathered), ...mergeFailures(gathered.parts) };
  },
};

function answer(crew: Crew, { unreached }: Gathered<unknown>): ControlResult {
  return { now: crew.agent.engine.clock.now(), unreached };
}

function timeOf({ line }: TailEntry): number {
  return Date.parse(String(line.time));
}

async function loggerNames(crew: Crew): Promise<string[]> {
  const { parts } = await crew.gather('names', () => undefined);
  return [...new Set(parts.flatMap(({ value }) => value))];
}

function countCovered(names: readonly string[], text: string, recursive: boolean): number {
  const pattern = new Pattern(text);
  return names.filter((name) => (recursive ? pattern.covers(name) : pattern.matches(name))).length;
}

async function insistOnMatch(crew: Crew, pattern: string): Promise<void> {
  if (pattern !== '*' && countCovered(await loggerNames(crew), pattern, true) === 0) throw noMatch(pattern);
}
