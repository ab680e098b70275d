import { copyText, intern } from '../../util/text.js';
import type { FieldSet } from './field-set.js';
import { put, type Members } from './objects.js';

/** What V8 needs for one member or list item, and for the header of a string or an object. */
const SLOT = 8;
const HEADER = 56;
const STRING_HEADER = 28;

/** About how many bytes a string of its own takes. Only long ones are worth the test for two-byte characters. */
export function textSize(text: string): number {
  return STRING_HEADER + (text.length > 128 && /[\u0100-\uffff]/.test(text) ? 2 * text.length : text.length);
}

/** Messages that were seen before, each in a slot that follows from its length and one of its characters. */
const knownMessages = new Array<string>(1024).fill('');
let misses = 0;

/** As `copyText`. Most messages are constants, and for those this is one comparison of addresses. */
export function copyMessage(text: string): string {
  const { length } = text;
  if (length > 200) return copyText(text);
  const slot = (length * 31 + text.charCodeAt(length >> 1) * 7) & 1023;
  const known = knownMessages[slot];
  if (known === text) return known;
  // Interning is slow, so a message that is built for each call must seldom get it.
  return ++misses % 61 === 0 ? (knownMessages[slot] = intern(text)) : copyText(text);
}

/** Makes a detached set keep nothing else alive, and returns about how many bytes it takes. */
export function compactSet(set: FieldSet | undefined): number {
  return set === undefined ? 0 : (set.bytes ||= compact(set.values));
}

/**
 * Replaces every string in a list of plain data with a copy, so that none keeps a longer one alive, and returns about
 * how many bytes the list then takes.
 */
function compact(values: unknown[]): number {
  // A list that was built by pushing has room to spare.
  let bytes = HEADER + (SLOT + 4) * values.length;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (typeof value === 'string') bytes += textSize((values[index] = copyText(value)));
    else if (typeof value === 'number') bytes += value === (value | 0) ? 0 : 2 * SLOT;
    else if (typeof value === 'object' && value !== null) bytes += compactObject(value as Members);
  }
  return bytes;
}

function compactObject(members: Members): number {
  if (Array.isArray(members)) return compact(members);
  const values = Object.values(members);
  let bytes = compact(values);
  Object.keys(members).forEach((key, index) => {
    put(members, key, values[index]);
    // Most keys are shared by many objects, but those of a dictionary are not.
    bytes += 2 * HEADER + key.length;
  });
  return bytes;
}
