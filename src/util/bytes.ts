import { platform } from '../platform/index.js';

export function toUtf8(text: string): Uint8Array {
  const bytes = platform.allocate(platform.utf8Length(text));
  platform.writeUtf8(text, bytes, 0);
  return bytes;
}

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  const whole = platform.allocate(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
