import type { MaskedText } from './masked-text.js';

/** Not `icon@2x.png`, a package and its version, or the user of a URL. */
const EMAIL = /(?<![\p{L}\w.+-]|:\/\/)[\p{L}\w.+-]{1,64}(?:@|%40)(?!\dx)[\p{L}\w.-]{1,64}\.\p{L}{2,}/gu;
const CARD = /(?<![\w.-])[2-6]\d{3}(?:\d{9,15}|(?:[ -]\d{4,6}){2,3})(?![\w-])/g;
/** Not a browser's version, such as `Chrome/120.0.0.0`. */
const IPV4 = /(?<![\w.]|[A-Z][a-z]{1,8}\/)(?:[12]?\d?\d\.){3}\d{1,3}(?!\.?\d)/g;
/** Eight groups, or fewer with `::`. Public and local addresses begin like this, and `Face::add` does not. */
const IPV6 = /(?<![\w.])(?:2|f[c-e])[\da-f]{2,3}(?=::|(?::\w{1,4}){1,6}(?:::|(?::\w{1,4}){6}))(?::[\da-f]{0,4}){2,7}/gi;

/** Ways to hide e-mail addresses, card numbers and IP addresses. */
export const PERSONAL = [EMAIL, CARD, IPV4, IPV6].map((pattern) => (masked: MaskedText): void => {
  for (const { index, 0: match } of masked.text.matchAll(pattern)) {
    if (pattern !== CARD || hasCheckDigit(match)) masked.hide(index, index + match.length);
  }
});

/** Luhn's formula: every second digit from the right is doubled, and the digits then add up to a multiple of ten. */
function hasCheckDigit(card: string): boolean {
  let sum = 0;
  card
    .match(/\d/g)
    ?.reverse()
    .forEach((digit, index) => (sum += index % 2 ? ((2 * +digit) % 10) + +(+digit > 4) : +digit));
  return sum % 10 === 0;
}
