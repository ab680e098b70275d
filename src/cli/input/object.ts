import type { PlainFields } from '../../core/contracts/fields.js';

const LONG_INTEGER = /[:,[]\s*-?\d{16}/;
/** Strings are matched too, so that nothing inside one is taken for a token. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*|NaN|-?Infinity|,(?=\s*(?:[}\]]|$))/g;

/** The object that a line holds, if it holds one. */
export function parseObject(line: string): PlainFields | undefined {
  // Joined files have byte-order marks inside, and one that was truncated under its writer starts with zeros.
  const text = line.replace(/^[\s\0]+/, '').trimEnd();
  if (!text.startsWith('{')) return undefined;
  const mended = (): PlainFields | undefined => parse(() => text.replace(TOKEN, mend));
  return LONG_INTEGER.test(text) ? (mended() ?? parse(() => text)) : (parse(() => text) ?? mended());
}

function parse(text: () => string): PlainFields | undefined {
  try {
    return JSON.parse(text()) as PlainFields;
  } catch {
    return undefined;
  }
}

/**
 * A trailing comma goes. A 64-bit id, which would be rounded, and the NaN and Infinity that Python writes become
 * strings, as on logweir's own lines.
 */
function mend(token: string): string {
  if (token === ',') return '';
  const inexact = /^-?\d+$/.test(token) ? !Number.isSafeInteger(Number(token)) : /^-?[NI]/.test(token);
  return inexact ? `"${token}"` : token;
}
