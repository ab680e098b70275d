import type { PlainValue } from '../../core/contracts/fields.js';
import { isLiteral, isPlainList } from '../../core/values/objects.js';

/** The members that a top-level field is written as. Undefined, for a value that does not suit, keeps the field. */
export type Rewrite = (value: PlainValue) => Readonly<Record<string, PlainValue | undefined>> | undefined;

/** Protects a name that the back end gives a meaning or a type of its own. */
export interface Guard {
  /** Whether a value may stay under the name. It also gets values as they were logged, and says no if in doubt. */
  readonly accepts: (value: unknown) => boolean;
  /** Where the back end wants another value. Without a place there, the name gets the prefix `field_`. */
  readonly otherwise?: Rewrite;
  /** Whether the `fields` of `configure` may set it, since those describe the process and not one event. */
  readonly configurable?: boolean;
}

/** A name that the back end would take for the line's own time, level or origin. */
export const RESERVED: Guard = { accepts: () => false };

/** A name under which the back end expects members. */
export const OBJECT: Guard = { accepts: (value) => each(value, isObjectOrNull) };

/** A name under which the back end expects text, or a list of texts. */
export const KEYWORDS: Guard = { accepts: (value) => each(value, isScalar) };

/** The same guard for each of some names, which have spaces between them. */
export function guarding(names: string, guard: Guard): [string, Guard][] {
  return names.split(/\s+/).map((name) => [name, guard]);
}

/** The guard of `error`, where many programs put their errors. It keeps all else that `usual` accepts. */
export function errorGuard(otherwise: Rewrite, usual: Guard['accepts'] = isData): Guard {
  return { accepts: (value) => usual(value) && !isWrittenError(value), otherwise };
}

function isWrittenError(value: unknown): boolean {
  return isLiteral(value) && 'type' in value && typeof value.message === 'string' && typeof value.stack === 'string';
}

function isData(value: unknown): boolean {
  return isScalar(value) || isLiteral(value) || Array.isArray(value);
}

function isObjectOrNull(value: unknown): boolean {
  return value === null || isLiteral(value);
}

function isScalar(value: unknown): boolean {
  return typeof value !== 'object' || value === null;
}

/** Whether a value passes, or else is a list whose items all do. */
function each(value: unknown, passes: (item: unknown) => boolean): boolean {
  return passes(value) || (Array.isArray(value) && isPlainList(value) && value.every(passes));
}
