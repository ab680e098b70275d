import { hideAssigned, isProse } from './assignments.js';
import { endOfMatch, MaskedText, nextMatch, type Mask } from './masked-text.js';
import type { Names } from './secret-names.js';
import { PLACES, SHAPES } from './shapes.js';
import { hideInserted } from './sql.js';
import { hideValue } from './value-range.js';

/** Hides one kind of secret in a text. */
export type TextRule = (masked: MaskedText, names: Names) => void;

export interface TextSettings {
  readonly names: Names;
  readonly mask: Mask;
  /** Those that the options add. */
  readonly rules: readonly TextRule[];
}

/** Hiding one secret can bring the parts of another together. A text that keeps changing is hidden whole. */
const MAX_ROUNDS = 4;

/** A rule that hides each match, or if it ends in a group named `secret`, that alone. */
export function patternRule({ source, flags }: RegExp): TextRule {
  const pattern = new RegExp(source, `${flags.replace(/[gy]/g, '')}g`);
  return (masked) => {
    if (masked.text.search(pattern) < 0) return;
    for (const { index, groups, 0: match } of masked.text.matchAll(pattern)) {
      const secret = groups?.secret !== undefined && match.endsWith(groups.secret) ? groups.secret : match;
      masked.hide(index + match.length - secret.length, index + match.length);
    }
  };
}

function placeRule([place, value]: (typeof PLACES)[number]): TextRule {
  return (masked, { isSecret }) => {
    const { text } = masked;
    for (let at = 0, found; (found = nextMatch(place, text, at));) {
      at = place.lastIndex;
      if ((found[1] !== undefined && !isSecret(found[1], true)) || isProse(text, at)) continue;
      at = value ? masked.hide(at, Math.max(at, endOfMatch(value, text, at))) : hideValue(masked, found.index, at);
    }
  };
}

/** All that `redact` finds in text with no options. */
export const USUAL_RULES: readonly TextRule[] = [
  ...SHAPES.map(patternRule),
  ...PLACES.map(placeRule),
  hideInserted,
  hideAssigned,
];

/** The text once `rules` find no more in it. */
export function applyRules(given: string, rules: readonly TextRule[], { names, mask }: TextSettings): string {
  let text = given;
  for (let rounds = 0; rounds < MAX_ROUNDS; rounds++) {
    const before = text;
    for (const rule of rules) {
      const masked = new MaskedText(text, mask);
      rule(masked, names);
      text = masked.result();
    }
    if (text === before) return text;
  }
  return mask.of(given);
}
