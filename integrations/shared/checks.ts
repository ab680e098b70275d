import { demand } from '../../src/util/options.js';

/** An option that is true or false, or `otherwise` if it was left out. */
export function toFlag(value: unknown, where: string, otherwise: boolean): boolean {
  demand(value === undefined || typeof value === 'boolean', where, 'true or false');
  return value ?? otherwise;
}

/** Whether `value` has this method, as an object of a peer's class has whichever copy of the peer made it. */
export function hasMethod(value: unknown, name: string): boolean {
  return typeof (Object(value) as Record<string, unknown>)[name] === 'function';
}
