import { LEVEL, type Rule } from '../core/labels/rules.js';
import { Level, parseLevel, toLevel } from '../core/levels.js';
import { toPattern } from '../core/patterns.js';
import { badValue, mayBeSecret, quote } from '../util/errors.js';

/** Reads `*=info,http,-sql,shop.db=DBG`: a bare name means all, `-name` off, and a bare level means `*=level`. */
export function parseLevels(text: unknown, layer: Rule['layer'], where: string): Rule[] {
  if (typeof text !== 'string') throw badValue(where, "a string such as '*=info,shop.db=debug'", text);
  const terms = text.replace(/\s+/g, ' ').replace(/ ?= ?/g, '=').split(/[,; ]/).filter(Boolean);
  return terms.map((term) => {
    const [pattern, level] = readTerm(term, where);
    return {
      layer,
      pattern: toPattern(pattern, `${where}: the name in ${quote(term)}`),
      labels: new Map([[LEVEL, level]]),
    };
  });
}

function readTerm(term: string, where: string): [pattern: string, level: number] {
  const equals = term.indexOf('=');
  // Reject these terms: as logger names they would silently match nothing.
  const malformed = /["'{}]|^-.*=/.test(term);
  // The error for a bad level would quote what follows the equals sign.
  const secret = equals >= 0 && mayBeSecret(term) && parseLevel(term.slice(equals + 1)) === undefined;
  if (malformed || secret) throw badValue(`${where}: each term`, 'name=level, name, -name or a level', term);
  if (equals >= 0)
    return [term.slice(0, equals), toLevel(term.slice(equals + 1), `${where}: the level in ${quote(term)}`)];
  if (term.startsWith('-')) return [term.slice(1), Level.off];
  const level = parseLevel(term);
  return level === undefined ? [term, Level.all] : ['*', level];
}
