import type { Censor } from '../../src/index.js';
import { preCheck } from './pre-check.js';
import { review } from './review.js';
import { applyRules, USUAL_RULES, type TextSettings } from './text.js';

/** The part of a censor that reads text, and that judges values by their neighbours. */
export function textCensor(settings: TextSettings): Censor {
  const { names, rules } = settings;
  const { mayHoldSecret, mayBeName, hints } = preCheck(names.added);
  const all = [...USUAL_RULES, ...rules];

  // Nothing is known of what the added rules need, so they read every text.
  const text = (given: string): string =>
    mayHoldSecret(given) || (rules.length > 0 && applyRules(given, rules, settings) !== given)
      ? applyRules(given, all, settings)
      : given;

  return {
    text,
    hints: rules.length > 0 ? undefined : hints,
    ...review({ ...names, text, mayBeName: names.patterns.length > 0 ? Boolean : mayBeName }),
  };
}
