import type { Format } from '../core/contracts/sink.js';
import { checkOptions } from '../util/options.js';
import { defineFormat } from './format.js';
import { FORMAT_OPTIONS, toLayout, type FormatOptions } from './layout.js';
import { escapeText } from './text/escape.js';
import { PairsEncoder } from './text/pairs-encoder.js';
import { checkKeys, valueText, type Syntax } from './text/pairs.js';

/** Labels are ASCII. Other characters become their code, or all keys in a non-Latin script would look alike. */
const inLabel = (character: string): string =>
  character < '\x80' ? '_' : `u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

const LTSV: Syntax = {
  sign: ':',
  gap: '\t',
  key: (name) => (name === '' ? '_' : name.replace(/[^\w.-]/g, inLabel)),
  value: (value) => escapeText(valueText(value)),
};

/**
 * One line of `label:value` pairs with tabs between them, with nested objects flattened to dotted labels.
 *
 * Lists, and objects under a key of over 128 characters, are written as JSON. If two names come to the same key, the
 * later gets a number, as in `a_b_2`.
 *
 * @example configure({ outputs: [{ to: file('app.ltsv'), format: ltsv() }] });
 */
export function ltsv(options: FormatOptions = {}): Format {
  checkOptions(options, FORMAT_OPTIONS, 'ltsv');
  const layout = toLayout(options, 'ltsv');
  checkKeys(layout, LTSV, 'ltsv');
  return defineFormat(() => new PairsEncoder(layout, LTSV));
}
