import { Level, type Logger } from '../../src/index.js';
import { platform } from '../../src/platform/index.js';

/** A body is the likeliest place for a secret, so these keys are hidden even where `redact` is not in use. */
const SECRET_KEY =
  /pass(?:w|phrase|code)|^pass$|pwd|secret|token|authorization|cookie|credential|(?:api|private|access).?key|card.?n(?:um|o)|^(?:card|cv[cv]|ssn|pin|otp)$/i;
const MAX_DEPTH = 16;
const CUT = '[Cut]';

/** Copies a body until its JSON would pass a size. The copy keeps its keys, so that `redact` can still go by them. */
class BodyCopier {
  isCut = false;

  constructor(private bytesLeft: number) {}

  copy(value: unknown, depth: number): unknown {
    // Text is never cut in the middle, where half of a secret would escape the pattern that finds the whole.
    if (typeof value === 'string') return this.takeText(value) ? value : this.cut();
    if (typeof value !== 'object' || value === null || value instanceof Date) {
      this.bytesLeft -= String(value).length + 1;
      return value;
    }
    if (ArrayBuffer.isView(value) || value instanceof Blob || depth === MAX_DEPTH) return this.cut();
    this.bytesLeft -= 3;
    return Array.isArray(value) ? this.copyList(value, depth + 1) : this.copyMembers(value, depth + 1);
  }

  private copyList(list: readonly unknown[], depth: number): unknown[] {
    const items: unknown[] = [];
    while (items.length < list.length && this.bytesLeft > 0) items.push(this.copy(list[items.length], depth));
    if (items.length < list.length) this.isCut = true;
    return items;
  }

  private copyMembers(object: object, depth: number): object {
    const members: [string, unknown][] = [];
    for (const key of Object.keys(object)) {
      if (!this.takeText(key)) break;
      members.push([key, this.copy(SECRET_KEY.test(key) ? '[Redacted]' : Reflect.get(object, key), depth)]);
    }
    return Object.fromEntries(members);
  }

  private takeText(text: string): boolean {
    const bytes = text.length > this.bytesLeft ? Infinity : platform.utf8Length(JSON.stringify(text)) + 1;
    const fits = bytes <= this.bytesLeft;
    if (fits) this.bytesLeft -= bytes;
    else this.isCut = true;
    return fits;
  }

  private cut(): string {
    this.isCut = true;
    this.bytesLeft -= CUT.length + 3;
    return CUT;
  }
}

/** Logs a parsed body at debug. Text and bytes are left out, as they have no keys to tell a secret by. */
export function logBody(log: Logger, body: unknown, maxBytes: number): void {
  if (typeof body !== 'object' || body === null || !log.enabled(Level.debug)) return;
  if (ArrayBuffer.isView(body) || Symbol.asyncIterator in body) return;
  try {
    const members = Symbol.iterator in body && !Array.isArray(body) ? Object.fromEntries(body as FormData) : body;
    // Express 4 and Koa give a request without a body an empty object.
    if (!Array.isArray(members) && Object.keys(members).length === 0) return;
    const copier = new BodyCopier(maxBytes);
    log.debug('request body', { body: copier.copy(members, 0), body_truncated: copier.isCut || undefined });
  } catch (error) {
    log.debug('request body could not be read', { err: error });
  }
}
