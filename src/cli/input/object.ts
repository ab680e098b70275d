import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';

const LONG_INTEGER = /[:,[]\s*-?\d{16}/;
/** Strings are matched too, so that nothing inside one is taken for a token. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*|NaN|-?Infinity|,(?=\s*(?:[}\]]|$))/g;

/** The object that a line holds, if it holds one. */
export function parseObject(line: string): PlainFields | undefined {
  // Joined files have byte-order marks inside, and one that was truncated under its writer starts with zeros.
  // A JSON text sequence has a record separator before each object.
  // eslint-disable-next-line no-control-regex
  const text = line.replace(/^[\s\0\x1e]+/, '').trimEnd();
  return text.startsWith('{') ? (parseJson(text) as PlainFields | undefined) : undefined;
}

/** Any JSON value, or undefined if the text is none. */
export function parseJson(text: string): PlainValue | undefined {
  const repaired = (): PlainValue | undefined => parse(() => text.replace(TOKEN, repairToken));
  return LONG_INTEGER.test(text) ? (repaired() ?? parse(() => text)) : (parse(() => text) ?? repaired());
}

function parse(text: () => string): PlainValue | undefined {
  try {
    return JSON.parse(text()) as PlainValue;
  } catch {
    return undefined;
  }
}

/**
 * Drops a trailing comma. Quotes 64-bit ids, which would be rounded, and Python's NaN and Infinity, as logweir's own
 * lines do.
 */
function repairToken(token: string): string {
  if (token === ',') return '';
  const inexact = /^-?\d+$/.test(token) ? !Number.isSafeInteger(Number(token)) : /^-?[NI]/.test(token);
  return inexact ? `"${token}"` : token;
}
