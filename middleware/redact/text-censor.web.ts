import type { Censor } from '../../src/index.js';
import { applyRules, USUAL_RULES, type TextSettings } from './text.js';

/** The same rules for text. The pre-check and the rules for values' neighbours would cost a bundle too much. */
export const textCensor = (settings: TextSettings): Censor => ({
  text: (text) => applyRules(text, [...USUAL_RULES, ...settings.rules], settings),
});
