import type { PlainFields } from '../../core/contracts/fields.js';

const LONG_INTEGER = /[:,[]\s*-?\d{16}/;
/** Strings are matched too, so that nothing inside one is taken for a token. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*|NaN|-?Infinity|,(?=\s*(?:[}\]]|$))/g;

/** The object that a line holds, if it holds one. */
export function parseObject(line: string): PlainFields | undefined {
  // Joined files have byte-order marks inside, and one that was truncated under its writer starts with zeros.
  const text = line.replace(/^[\s\0]+/, '').trimEnd();
  if (!text.startsWith('{')) return undefined;
  const repaired = (): PlainFields | undefined => parse(() => text.replace(TOKEN, repairToken));
  return LONG_INTEGER.test(text) ? (repaired() ?? parse(() => text)) : (parse(() => text) ?? repaired());
}

function parse(text: () => string): PlainFields | undefined {
  try {
    return JSON.parse(text()) as PlainFields;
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
