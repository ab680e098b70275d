import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';
import { safeLines } from '../text/escape.js';
import { isMembers } from '../text/line.js';

/** An error on a line, taken apart for a person. */
export interface ErrorParts {
  /** `Type: message`, as safe lines. */
  readonly title: readonly string[];
  /** The stack's safe lines, without those that repeat the title. */
  readonly frames: readonly string[];
  /** Its own properties, and `errors`. */
  readonly members: [string, PlainValue][];
  readonly cause: PlainValue | undefined;
}

type PlainError = PlainFields & { message: string; stack: string };

const STACK_OPENING = /^([\w$]+)(?: \[\w+\])?(?:: |(?=\n)|$)/;
const FOREIGN_FRAME = /[\\/]node_modules[\\/]|[ (]node:|\(<anonymous>\)$/;

/** Whether a value is an error as logweir, pino or winston writes one. */
export function isPlainError(value: PlainValue | undefined): value is PlainError {
  return isMembers(value) && typeof value.message === 'string' && typeof value.stack === 'string';
}

export function errorParts({ message, stack, cause, ...others }: PlainError): ErrorParts {
  const { type, ...members } = others;
  const opening = STACK_OPENING.exec(stack);
  const rest = stack.slice(opening?.[0].length);
  const name = typeof type === 'string' ? type : (opening?.[1] ?? 'Error');
  // A stack keeps the message that the error was made with. If that has changed since, both are worth seeing.
  const repeats = opening !== null && (rest === message || rest.startsWith(`${message}\n`));
  return {
    title: safeLines(message === '' ? name : `${name}: ${message}`),
    frames: framesOf(repeats ? rest.slice(message.length) : stack),
    members: Object.entries(typeof type === 'string' ? members : others),
    cause,
  };
}

/** The safe lines of a stack, with no indent of their own. */
export function framesOf(stack: string): string[] {
  return safeLines(stack)
    .map((frame) => frame.trim())
    .filter(Boolean);
}

/** Whether a frame is in Node or in a package, and so seldom the one that is looked for. */
export function isForeignFrame(frame: string): boolean {
  return FOREIGN_FRAME.test(frame);
}

/** How many frames at the end of a cause's stack are also the end of the stack above it. One frame always stays. */
export function sharedFrames(frames: readonly string[], above: readonly string[]): number {
  let count = 0;
  while (count < frames.length - 1 && frames.at(-1 - count) === above.at(-1 - count)) count++;
  return count > 1 ? count : 0;
}
