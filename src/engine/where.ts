import type { Entry } from '../core/contracts/entry.js';
import type { Where } from '../core/contracts/reports.js';
import { LEVEL, type Rule, type ScopeFilter } from '../core/labels/rules.js';
import { Level } from '../core/levels.js';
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
    const isShort = key !== '' && key.length <= MAX_TEXT_LENGTH && textOf(wanted) !== undefined;
    demand(
      isShort,
      `${place}.${key.slice(0, 80)}`,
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
}

/** A name with dots is the field of that very name if there is one, else a path into an object. */
function valueAt({ keys, values }: FieldSet, key: string, path: readonly string[]): unknown {
  const index = keys.indexOf(key);
  if (index >= 0 || path.length === 1) return index < 0 ? undefined : values[index];
  let value = keys.includes(path[0] ?? '') ? values[keys.indexOf(path[0] ?? '')] : undefined;
  for (const step of path.slice(1)) value = isRecord(value) && Object.hasOwn(value, step) ? value[step] : undefined;
  return value;
}

function textOf(value: unknown): string | undefined {
  if (typeof value === 'string') return value.length <= MAX_TEXT_LENGTH ? value : undefined;
  return typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint'
    ? String(value)
    : undefined;
}

/** Asks for a scope's held entries whenever it gets fields that bring it under `rule`. Returns the undo. */
export function releaseOnMatch(rule: Rule, registryKey: object): () => void {
  const { pattern, recursive, labels, scope } = rule;
  const level = labels.get(LEVEL) ?? Level.off;
  const wanted = ({ logger: { name }, level: its }: Entry): boolean =>
    its >= level && (recursive === false ? pattern.matches(name) : pattern.covers(name));
  const listener = (context: Context): void => {
    if (scope?.applies(context)) release({ reason: 'raise', scope: context.outermost, wanted }, registryKey);
  };
  fieldListeners.add(listener);
  return () => fieldListeners.delete(listener);
}
