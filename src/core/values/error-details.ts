import { platform } from '../../platform/index.js';
import { isError, quotesOutput } from './error-shape.js';
import { className } from './inherited.js';
import type { Members } from './objects.js';

/**
 * An error's details are its members other than the message, the stack and further errors. Libraries hang clients,
 * sockets and whole responses there, so the large details of one entry's errors share this many bytes.
 */
export const DETAILS_BYTES = 6144;
/** What a detail may take even when those are used up. */
export const SMALL_DETAIL_BYTES = 512;

/** Whether this member of an error takes its room from `DETAILS_BYTES`. */
export function isLargeDetail(key: string, value: unknown, error: Members): boolean {
  if (typeof value === 'string') {
    return key === 'message' ? quotesOutput(error) : key !== 'stack' && value.length > SMALL_DETAIL_BYTES / 4;
  }
  if (typeof value !== 'object' || value === null) return false;
  return !isError(value) && !(Array.isArray(value) && isError(value[0]));
}

export function hasLargeDetail(error: Members): boolean {
  for (const key in error) if (isLargeDetail(key, error[key], error)) return true;
  return false;
}

/** The name of a client, a pool or a stream, which says all that an error's reader needs of it. */
export function nameOfLive(value: object): string | undefined {
  return platform.types.isEventEmitter(value) ? `[${className(value) || 'EventEmitter'}]` : undefined;
}

/** The bytes that a value takes as JSON. */
export function sizeOf(value: string | number | boolean | null): number {
  return platform.utf8Length(JSON.stringify(value));
}

/** The start of a text, within `bytes` of JSON. It ends between words, so that it never holds half a secret. */
export function startOf(text: string, bytes: number): string {
  const start = text.slice(0, bytes);
  const length = Math.floor((start.length * bytes) / sizeOf(start));
  if (length >= text.length) return text;
  let end = length;
  while (end > 0 && !/[\s"',;&<>、。，]/.test(text.charAt(end))) end--;
  return `${text.slice(0, end > 0 ? end : length)}…`;
}
