import type { Censor, Redactor, Sibling } from './redactor.js';

/** The value, or what the censors' `review` puts in its place. A list's item has no `sibling`. It never throws. */
export function reviewed(
  given: unknown,
  redactor: Redactor | undefined,
  key: string,
  sibling: Sibling | undefined,
  hide: (secret: unknown, censor: Censor) => unknown,
): unknown {
  if (redactor === undefined || given === undefined) return given;
  try {
    if (!Array.isArray(given) && !(sibling && redactor.verdict(key).reviewed)) return given;
    let value: unknown = given;
    for (const censor of redactor.censors) {
      if (censor.review) value = censor.review(value, { key, sibling, hide: (secret) => hide(secret, censor) });
    }
    return value;
  } catch (error) {
    return redactor.failed(error);
  }
}
