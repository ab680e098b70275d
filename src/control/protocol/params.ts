import { asBoolean, asNumber } from '../../config/data/json.js';
import type { Where } from '../../core/contracts/reports.js';
import { toLabels } from '../../core/labels/rules.js';
import { Level, toLevel } from '../../core/levels.js';
import { toPattern } from '../../core/patterns.js';
import { toWhere } from '../../engine/where.js';
import { badValue, ConfigError } from '../../util/errors.js';
import { checkOptions, toBoolean, toMilliseconds, toRecord } from '../../util/options.js';

const MAX_CHANGES = 1000;
const MAX_TEXT_LENGTH = 512;
const CHANGE_KEYS = [
  'pattern',
  'level',
  'labels',
  'for',
  'where',
  'recursive',
  'keepExisting',
  'removeAbsent',
  'force',
];

/** A `ControlChange` that has been checked, with its defaults filled in and its level among its labels. */
export interface CheckedChange {
  readonly pattern: string;
  readonly labels: Readonly<Record<string, number>>;
  readonly for: number | undefined;
  readonly where: Where | undefined;
  readonly recursive: boolean;
  readonly keepExisting: boolean;
  readonly removeAbsent: boolean;
  readonly force: boolean;
}

/** Which entries a tail wants. */
export interface TailFilter {
  readonly pattern: string;
  readonly level: number;
  readonly id: string | undefined;
}

/** One change or a list. An error begins with the path of the bad value, so that a file's line can be found from it. */
export function toChanges(value: unknown): CheckedChange[] {
  if (!Array.isArray(value)) return [toChange(value, 'the change', '')];
  if (value.length === 0 || value.length > MAX_CHANGES) {
    throw new ConfigError(`give 1 to ${String(MAX_CHANGES)} changes, not ${String(value.length)}`);
  }
  return value.map((change, index) => toChange(change, `[${String(index)}]`, `[${String(index)}].`));
}

function toChange(value: unknown, name: string, path: string): CheckedChange {
  const given = toRecord(value, name);
  checkOptions(given, CHANGE_KEYS, name);
  const flag = (key: string, defaultValue: boolean): boolean =>
    toBoolean(asBoolean(given[key] ?? defaultValue), path + key);
  const pattern = toOnePattern(given.pattern, `${path}pattern`);
  const named = Object.entries(toRecord(given.labels ?? {}, `${path}labels`));
  const numbers = Object.fromEntries(named.map(([label, number]) => [label, asNumber(number) as number]));
  const labels = toLabels({ level: given.level as string | undefined, labels: numbers }, path);
  const removeAbsent = flag('removeAbsent', false);
  if (labels.size === 0 && !removeAbsent) throw new ConfigError(`${name} needs a level or labels`);
  const duration = given.for === undefined ? undefined : toMilliseconds(given.for, `${path}for`);
  if (duration === 0) throw badValue(`${path}for`, 'longer than 0, or left out for no end', given.for);
  const keepExisting = flag('keepExisting', false);
  const where = given.where === undefined ? undefined : toTypedWhere(given.where, `${path}where`);
  if (where !== undefined && (keepExisting || removeAbsent)) {
    throw new ConfigError(`${path}where cannot go with keepExisting or removeAbsent`);
  }
  return {
    pattern,
    labels: Object.fromEntries(labels),
    for: duration,
    where,
    recursive: flag('recursive', true),
    keepExisting,
    removeAbsent,
    force: flag('force', false),
  };
}

/** People paste ids with spaces around them, and scripts leave them empty. Either would silently match nobody. */
function toTypedWhere(value: unknown, place: string): Where {
  const pairs = Object.entries(toWhere(value, place)).map(([name, given]) => {
    const wanted = typeof given === 'string' ? given.trim() : given;
    if (wanted === '') throw new ConfigError(`${place}.${name} has no value`);
    return [name, wanted] as const;
  });
  return Object.fromEntries(pairs);
}

export function toOnePattern(value: unknown, where: string): string {
  return toText(toPattern(value, where).text, where);
}

export function toText(value: unknown, where: string, maxLength = MAX_TEXT_LENGTH): string {
  if (typeof value === 'string' && value.length <= maxLength) return value;
  throw badValue(where, `text of at most ${String(maxLength)} characters`, value);
}

/** Parameters by name. An empty list is how some JSON-RPC libraries say that there are none. */
export function toNamed(params: unknown, known: readonly string[], method: string): Record<string, unknown> {
  if (params === undefined || (Array.isArray(params) && params.length === 0)) return {};
  checkOptions(params, known, method);
  return params as Record<string, unknown>;
}

export function toTailFilter({ pattern, level, id }: Record<string, unknown>): TailFilter {
  return {
    pattern: toOnePattern(pattern ?? '*', 'pattern'),
    level: toLevel(level ?? Level.all, 'level'),
    id:
      toText(id ?? '', 'id')
        .trim()
        .toLowerCase() || undefined,
  };
}
