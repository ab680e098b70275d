import type { Members } from './serializers.js';

/** Up to about this many characters, what an error has besides messages and stacks is written as pino writes it. */
const MAX_DETAILS = 6144;

/**
 * A serialized error that drags a client, a socket or a response body along becomes a real one again, with the same
 * members, so that the limits for an error's details apply to it. Any other value stays as it is.
 */
export function limitDetails(serialized: unknown): unknown {
  if (typeof serialized !== 'object' || serialized === null || fits(serialized)) return serialized;
  const { type, ...members } = serialized as Members;
  return Object.assign(Object.create(Error.prototype) as Error, { name: type }, members);
}

function fits(error: object): boolean {
  const seen = new Set<object>([error]);
  let size = 0;
  try {
    // A set's iterator also visits what is added on the way.
    for (const object of seen) {
      if (ArrayBuffer.isView(object) || Array.isArray(object)) size += (object as { length?: number }).length ?? 0;
      if (size > MAX_DETAILS) return false;
      for (const [key, value] of Object.entries(object) as [string, unknown][]) {
        if (typeof value === 'object' && value !== null) seen.add(value);
        const isDetail = typeof value === 'string' && !('stack' in object && (key === 'stack' || key === 'message'));
        size += key.length + 4 + (isDetail ? value.length : 0);
      }
    }
    return size <= MAX_DETAILS;
  } catch {
    // The encoder notes the getter that threw.
    return false;
  }
}
