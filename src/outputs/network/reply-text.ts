import { excerpt } from '../../util/text.js';

const MAX_REASON = 400;
const MAX_SEARCHED = 64 * 1024;
/** A shorter part of a path is a word such as `v1` or `logs`, and a shorter secret is hidden only as a whole word. */
const MIN_TOKEN = 6;
const SCHEME = /^(basic|bearer|apikey|splunk|token)$/i;

/**
 * Makes the function that turns a collector's words into one short line. A collector may quote the request, so all
 * that the user put in the URL or the headers is hidden, in each form in which it could come back.
 */
export function replyCleaner(url: URL, headers: Readonly<Record<string, string>>): (text: string) => string {
  const inHeaders = Object.entries(headers).flatMap(([name, value]) => (name === 'content-type' ? [] : partsOf(value)));
  const inQuery = url.search.split(/[?&]/).map((pair) => pair.replace(/^[^=]*=/, ''));
  const inPath = url.pathname.split('/').filter(({ length }) => length >= MIN_TOKEN);
  const secrets = [...new Set([...inHeaders, ...inQuery, ...inPath].flatMap(formsOf))].filter(Boolean);
  const patterns = secrets.sort((a, b) => b.length - a.length).map(patternOf);
  const pattern = new RegExp(patterns.join('|') || '(?!)', 'gi');
  return (text) => {
    // A gateway's page says no more than its status.
    if (/^\s*<(!doctype|html)/i.test(text)) return '';
    const hidden = text.slice(0, MAX_SEARCHED).replace(pattern, '[Redacted]');
    return excerpt(hidden.replace(/[\p{Cc}\s]+/gu, ' ').trim(), MAX_REASON);
  };
}

/** A header's value, its words, and the two halves of an `id:secret` that a word holds in base64. */
function partsOf(value: string): string[] {
  const words = value.split(/[\s,;"]+/).filter((word) => !SCHEME.test(word));
  const pairs = words.flatMap((word) => /^([^:]*):(.*)$/.exec(converted(word, atob))?.slice(1) ?? []);
  return [value, ...words, ...words.map((word) => word.replace(/^\w+=(?=[^=])/, '')), ...pairs];
}

function formsOf(secret: string): string[] {
  const percentEncoded = secret.replace(/[%\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`);
  const plain = [secret, converted(secret, decodeURIComponent), converted(percentEncoded, decodeURIComponent)];
  return plain.flatMap((text) => [text, converted(text, encodeURIComponent), JSON.stringify(text).slice(1, -1)]);
}

function converted(text: string, convert: (text: string) => string): string {
  try {
    return convert(text);
  } catch {
    return text;
  }
}

/** Some JSON encoders write a sign as `\/` or `\u003d`. */
function patternOf(secret: string): string {
  const source = secret.replace(/\W/g, (sign) => {
    const code = sign.charCodeAt(0).toString(16).padStart(4, '0');
    return `(?:${sign === '/' ? '\\\\?' : ''}\\u${code}|\\\\u${code})`;
  });
  return secret.length < MIN_TOKEN ? `(?<![a-z\\d])${source}(?![a-z\\d])` : source;
}
