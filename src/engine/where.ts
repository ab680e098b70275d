import type { Entry } from '../core/contracts/entry.js';
import type { Where } from '../core/contracts/reports.js';
import { LEVEL, type Rule, type ScopeFilter } from '../core/labels/rules.js';
import { Level } from '../core/levels.js';
import type { LoggerTree } from '../core/loggers/tree.js';
import { unwrap } from '../core/pipeline/entry.js';
import type { Context } from '../core/scopes/context.js';
import { release } from '../core/scopes/release.js';
import { fieldListeners } from '../core/scopes/scopes.js';
import type { FieldSet } from '../core/values/field-set.js';
import { demand, isRecord, toRecord } from '../util/options.js';

const MAX_KEYS = 16;
const MAX_TEXT_LENGTH = 512;

/** Checks the option `where` of an override. */
export function toWhere(value: unknown, place: string): Where {
  const pairs = Object.entries(toRecord(value, place));
  demand(pairs.length > 0 && pairs.length <= MAX_KEYS, place, `an object with 1 to ${String(MAX_KEYS)} fields`);
  for (const [key, wanted] of pairs) {
    demand(key !== '' && key.length <= MAX_TEXT_LENGTH, place, 'an object whose fields have short names');
    demand(
      textOf(wanted) !== undefined && (typeof wanted !== 'number' || Math.abs(wanted) <= Number.MAX_SAFE_INTEGER),
      `${place}.${key}`,
      `a number, a boolean, or text of at most ${String(MAX_TEXT_LENGTH)} characters`,
    );
  }
  return Object.fromEntries(pairs.map(([key, it]) => [key, typeof it === 'bigint' ? String(it) : it])) as Where;
}

/** Accepts the scopes whose fields have the given values. */
export class WhereFilter implements ScopeFilter {
  private readonly wanted: readonly { readonly key: string; readonly path: string[]; readonly text: string }[];
  /** A scope logs many lines between two changes of its fields, so the last answer is kept. */
  private fields: FieldSet | undefined = undefined;
  private answer = false;

  constructor(readonly where: Where) {
    this.wanted = Object.entries(where).map(([key, value]) => ({ key, path: key.split('.'), text: String(value) }));
  }

  applies({ fields }: Context): boolean {
    if (fields === this.fields) return this.answer;
    this.fields = fields;
    return (this.answer = this.wanted.every(({ key, path, text }) => textOf(valueAt(fields, key, path)) === text));
  }

  /** Whether `fields` name somebody else, rather than nobody yet. */
  contradicts(fields: FieldSet): boolean {
    return this.wanted.some(({ key, path, text }) => (textOf(valueAt(fields, key, path)) ?? text) !== text);
  }
}

/** A name with dots is the field of that very name if there is one, else a path into an object. */
function valueAt({ keys, values }: FieldSet, key: string, path: readonly string[]): unknown {
  const index = keys.indexOf(key);
  if (index >= 0 || path.length === 1) return index < 0 ? undefined : values[index];
  return memberAt(values[keys.indexOf(path[0] ?? '')], path.slice(1));
}

export function memberAt(top: unknown, path: readonly string[]): unknown {
  return path.reduce((value, step) => (isRecord(value) && Object.hasOwn(value, step) ? value[step] : undefined), top);
}

function textOf(value: unknown): string | undefined {
  if (typeof value === 'string') return value.length <= MAX_TEXT_LENGTH ? value : undefined;
  return typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint'
    ? String(value)
    : undefined;
}

/** Asks for a scope's held entries whenever it gets fields that bring it under `rule`. Returns the undo. */
export function releaseOnMatch(rule: Rule, filter: WhereFilter, tree: Pick<LoggerTree, 'clock' | 'key'>): () => void {
  const { pattern, recursive, labels } = rule;
  const wanted = (entry: Entry): boolean => {
    const { level, logger, contextual } = unwrap(entry);
    // One job may work for many customers in turn, and the others' lines stay held.
    if (level < (labels.get(LEVEL) ?? Level.off) || (contextual && filter.contradicts(contextual))) return false;
    return recursive === false ? pattern.matches(logger.name) : pattern.covers(logger.name);
  };
  const listener = (context: Context): void => {
    if (!filter.applies(context) || tree.clock.elapsed() >= (rule.ends ?? Infinity)) return;
    release({ reason: 'raise', scope: context.outermost, wanted }, tree.key);
  };
  fieldListeners.add(listener);
  return () => fieldListeners.delete(listener);
}
