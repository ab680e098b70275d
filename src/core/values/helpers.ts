import { framesBelow } from '../call-site.js';

/** A field's value made by `lazy` or `duration`. */
export interface FieldValue<Value> {
  /** The value that it stands for. */
  toJSON(): Value;
}

// Marked with registered symbols, not classes, so that every copy of the package knows them.
const COMPUTE = Symbol.for('logweir.lazy');
const MILLISECONDS = Symbol.for('logweir.duration');

export class Lazy<Value = unknown> implements FieldValue<Value> {
  readonly [COMPUTE]: () => Value;

  constructor(compute: () => Value) {
    this[COMPUTE] = compute;
  }

  static is(value: object): value is Lazy {
    return COMPUTE in value;
  }

  toJSON(): Value {
    return this[COMPUTE]();
  }
}

export class Elapsed implements FieldValue<number> {
  readonly [MILLISECONDS]: number;

  constructor(milliseconds: number) {
    this[MILLISECONDS] = milliseconds;
  }

  static is(value: object): value is Elapsed {
    return MILLISECONDS in value;
  }

  toJSON(): number {
    return this[MILLISECONDS];
  }
}

/**
 * A value that is computed once per entry, when it is first needed, and never for a disabled call.
 *
 * @example log.debug('cache', { keys: lazy(() => [...cache.keys()]) });
 */
export function lazy<Value>(compute: () => Value): FieldValue<Value> {
  return new Lazy(compute);
}

/**
 * A length of time, which each format writes in the unit it was given.
 *
 * @example log.info('done', { took: duration(performance.now() - start) });
 */
export function duration(milliseconds: number): FieldValue<number> {
  return new Elapsed(milliseconds);
}

export const STACK_FRAMES = 32;

/**
 * The stack at this call, one frame a line, up to 32.
 *
 * @example log.warn('deprecated call', { from: stack() });
 */
export function stack(): string {
  return framesBelow(stack, 0, STACK_FRAMES).join('\n');
}
