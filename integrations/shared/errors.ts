import { platform } from '../../src/platform/index.js';
import { messageOf } from '../../src/util/errors.js';
import { FRAME } from '../../src/util/frame-cache.js';

/** Also true for an error of another realm, such as one of Node's own inside Jest's sandbox. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || platform.types.isNativeError(value);
}

/** What stands in place of a value that threw when it was read. */
export function unreadable(thrown: unknown): string {
  return `[Unreadable: ${messageOf(thrown).slice(0, 200)}]`;
}

/** Whether a value is the text of an error's stack. */
export function isStack(value: unknown): value is string {
  return typeof value === 'string' && value.includes(FRAME);
}

/** The `err` field for an error of which another logger has kept only the stack. */
export function errorFromStack(stack: string): { type: string; message: string; stack: string } {
  const head = stack.slice(0, stack.indexOf(FRAME));
  const [prefix = '', type = 'Error'] = /^([\w$]+)(?: \[\w+\])?(?:: |$)/.exec(head) ?? [];
  return { type, message: head.slice(prefix.length), stack };
}
