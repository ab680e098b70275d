import type { Redaction } from './redaction.js';

const PERCENT = 0x25;

/** A format string with its values put in, by pino's rules: values beyond the last placeholder are left out. */
export function formatMessage(template: string, values: readonly unknown[], redaction: Redaction | undefined): string {
  let text = '';
  let copied = 0;
  let next = 0;
  for (let at = template.indexOf('%'); at >= 0 && at + 1 < template.length; at = template.indexOf('%', at + 1)) {
    let piece: string | undefined = '%';
    // An unknown placeholder stays as it is, and still uses up a value.
    if (template.charCodeAt(at + 1) !== PERCENT) {
      piece = next < values.length ? placeholder(template[at + 1], values[next], redaction) : undefined;
      next++;
    }
    if (piece === undefined) continue;
    text += template.slice(copied, at) + piece;
    copied = ++at + 1;
  }
  return text + template.slice(copied);
}

function placeholder(letter: string | undefined, value: unknown, redaction: Redaction | undefined): string | undefined {
  switch (letter) {
    case 's':
      return String(value);
    case 'd':
    case 'f':
      return value === undefined || value === null ? undefined : String(Number(value));
    case 'i':
      return value === undefined || value === null ? undefined : String(Math.floor(Number(value)));
    case 'o':
    case 'O':
    case 'j':
      if (typeof value === 'string') return `'${value}'`;
      if (typeof value === 'function') return value.name || '<anonymous>';
      return value === undefined ? undefined : toJson(redaction === undefined ? value : redaction(value));
    default:
      return undefined;
  }
}

/** JSON that a circular value or a bigint cannot stop. */
export function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    const ancestors: unknown[] = [];
    return JSON.stringify(value, function (this: unknown, _key, member: unknown) {
      if (typeof member === 'bigint') return Number.isSafeInteger(Number(member)) ? Number(member) : String(member);
      if (typeof member !== 'object' || member === null) return member;
      ancestors.length = ancestors.indexOf(this) + 1;
      if (ancestors.includes(member)) return '[Circular]';
      ancestors.push(member);
      return member;
    });
  }
}
