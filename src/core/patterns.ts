import { badValue } from '../util/errors.js';

/** The name of the logger above all others. */
export const ROOT = 'root';

/** The name above `name` in the tree, or undefined for the root. */
export function parentName(name: string): string | undefined {
  if (name === ROOT) return undefined;
  const dot = name.lastIndexOf('.');
  return dot > 0 ? name.slice(0, dot) : ROOT;
}

/** A logger's name, in which `*` stands for any text. */
export class Pattern {
  /** Whether it has no wildcard, and so names one logger. */
  readonly literal: boolean;
  /** Higher is more specific: more segments first, then more characters that are not `*`. */
  readonly rank: number;
  private readonly pieces: readonly string[];

  constructor(readonly text: string) {
    this.pieces = text.split('*');
    this.literal = this.pieces.length === 1;
    const everything = text === '*' || text === ROOT;
    this.rank = everything ? 0 : text.split('.').length * 1e4 + this.pieces.join('').length;
  }

  /** Whether it fits this very name. */
  matches(name: string): boolean {
    if (this.literal) return name === this.text;
    const first = this.pieces[0] ?? '';
    const last = this.pieces.at(-1) ?? '';
    if (!name.startsWith(first) || !name.endsWith(last)) return false;
    let at = first.length;
    for (const piece of this.pieces.slice(1, -1)) {
      const found = name.indexOf(piece, at);
      if (found < 0) return false;
      at = found + piece.length;
    }
    return at <= name.length - last.length;
  }

  /** Whether it fits this name or one above it. */
  covers(name: string): boolean {
    if (this.rank === 0) return true;
    for (let above = name; above !== ROOT; above = parentName(above) ?? ROOT) {
      if (this.matches(above)) return true;
    }
    return false;
  }
}

export function toPattern(value: unknown, where: string): Pattern {
  if (typeof value === 'string' && value.trim() !== '') return new Pattern(value.trim());
  throw badValue(where, "a logger's name or a pattern such as 'shop.*'", value);
}

/** One pattern, several with commas between them, or a list. `-name` leaves a part of the tree out. */
export type LoggerPatterns = string | readonly string[];

/**
 * A test of loggers' names. A pattern covers a logger and all below it, and the most specific one decides.
 * Patterns that are not valid throw a `ConfigError` that begins with `where`.
 *
 * @example matchLoggers('shop,-shop.cache', 'slow: loggers')('shop.db'); // true
 */
export function matchLoggers(patterns: LoggerPatterns, where: string): (name: string) => boolean {
  const given: unknown = typeof patterns === 'string' ? patterns.split(',') : patterns;
  if (!Array.isArray(given) || given.length === 0) throw badValue(where, 'a pattern or a list of patterns', patterns);
  const terms = given
    .map((term: unknown) => {
      const { text } = toPattern(term, where);
      const wanted = !text.startsWith('-');
      return { wanted, pattern: toPattern(wanted ? text : text.slice(1), where) };
    })
    .sort((a, b) => a.pattern.rank - b.pattern.rank);
  const otherwise = terms.every(({ wanted }) => !wanted);
  return (name) => terms.findLast(({ pattern }) => pattern.covers(name))?.wanted ?? otherwise;
}
