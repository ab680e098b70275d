import type { Format } from '../core/contracts/sink.js';
import { checkOptions } from '../util/options.js';
import { defineFormat } from './format.js';
import { FORMAT_OPTIONS, toLayout, type FormatOptions } from './layout.js';
import { escapeText } from './text/escape.js';
import { PairsEncoder } from './text/pairs-encoder.js';
import { checkKeys, valueText, type Syntax } from './text/pairs.js';

const NEEDS_QUOTES = /[\s\p{Cc}\p{Bidi_C}="]/u;
const NOT_IN_KEYS = new RegExp(NEEDS_QUOTES.source, 'gu');

export const LOGFMT: Syntax = {
  sign: '=',
  gap: ' ',
  key: (name) => (name === '' ? '_' : name.replace(NOT_IN_KEYS, '_')),
  value(value) {
    const text = valueText(value);
    if (typeof value === 'number' || typeof value === 'boolean') return text;
    return NEEDS_QUOTES.test(text) || value === 'null' ? `"${escapeText(text).replaceAll('"', '\\"')}"` : text;
  },
};

/**
 * One line of `key=value` pairs per entry, with nested objects flattened to dotted keys.
 *
 * Lists, and objects under a key of over 128 characters, are written as JSON. If two names come to the same key, the
 * later gets a number, as in `a_b_2`.
 *
 * @example configure({ outputs: [{ to: stdout(), format: logfmt({ keys: { time: 'ts' } }) }] });
 */
export function logfmt(options: FormatOptions = {}): Format {
  checkOptions(options, FORMAT_OPTIONS, 'logfmt');
  const layout = toLayout(options, 'logfmt');
  checkKeys(layout, LOGFMT, 'logfmt');
  return defineFormat(() => new PairsEncoder(layout, LOGFMT));
}
