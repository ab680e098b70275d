import { MaskedText, endOfMatch } from './masked-text.js';
import { Endings } from './endings.js';
import { hideValue } from './value-range.js';

/** Names that are secrets before `=`, but too common as keys: ODBC's `Pwd`, and those of signed URLs. */
const TEXT_NAMES = ['pwd', 'signature'];
/** Those that are secrets only as the whole name of a query's parameter. */
const QUERY_NAMES = ['key', 'sig', 'auth', 'pass', 'jwt'];
/** What may stand between the letters of a name, as in `api-key`. */
const SEPARATORS = '-_. ';
/** What may stand between a name and its sign, as in `"password":`, `user[password]=` and `password = `. */
const CLOSER = String.raw`(?:\\?["']|\]|%5D)?[ \t]{0,64}`;
const ENDS_OF_CLOSERS = ['"', "'", ']', '5d', ' ', '\t'];
/** From the sign to the value. `token= next=1` has no value, so a space follows `=` only if one precedes it. */
const SIGN = /:[ \t]*|(?<=[ \t])=[=>]{0,2}[ \t]*|=>?/y;

const SIGNS = ['=', ':'];

/** Finds secrets that are written after their names: in headers, queries, connection strings and JSON. */
export class Assignments {
  /** A name's last character and its sign: a text with none of these pairs has no such secret. */
  readonly hints: readonly string[];
  private readonly afterName: RegExp;
  /**
   * How a name or a closer can end. It rules out most signs without `afterName`, and must allow all that that matches.
   */
  private readonly endings = new Endings();

  /** `names` hold letters and digits alone. */
  constructor(names: readonly string[]) {
    const any = (some: readonly string[]): string =>
      some.map((name) => Array.from(name).join(`[${SEPARATORS}]?`)).join('|');
    const inQuery = `[?&](?:${QUERY_NAMES.join('|')})`;
    this.afterName = new RegExp(`(?<=(?:${any(names)})${CLOSER})|(?<=${any(TEXT_NAMES)}|${inQuery})=`, 'iy');

    const beforeColon = [...names, ...ENDS_OF_CLOSERS];
    const beforeEquals = [...beforeColon, ...TEXT_NAMES, ...QUERY_NAMES];
    this.hints = [...new Set([...hintsOf(beforeColon, ':'), ...hintsOf(beforeEquals, '=')])];
    for (const word of beforeEquals) {
      this.endings.add(word);
      for (const separator of SEPARATORS) this.endings.add(separator + word.slice(-1));
    }
  }

  hide(text: string, mask: string): string {
    const first = this.firstSign(text);
    if (first === text.length) return text;
    const masked = new MaskedText(text, mask);
    for (let at = first; at < text.length;) {
      const named = (text[at] === '=' || text[at] === ':') && this.followsName(text, at);
      at = named ? hideValue(masked, at, endOfMatch(SIGN, text, at)) : at + 1;
    }
    return masked.result();
  }

  /** The first sign that follows a secret's name. `indexOf` passes over the rest at the speed of memchr. */
  private firstSign(text: string): number {
    let first = text.length;
    for (const sign of SIGNS) {
      for (let at = text.indexOf(sign, 1); at >= 0 && at < first; at = text.indexOf(sign, at + 1)) {
        if (this.followsName(text, at)) first = at;
      }
    }
    return first;
  }

  private followsName(text: string, sign: number): boolean {
    return this.endings.allows(text, sign) && endOfMatch(this.afterName, text, sign) >= 0;
  }
}

/** Each word's last character, in both cases, before `sign`. Text that is not ASCII is read without hints. */
function hintsOf(words: readonly string[], sign: string): string[] {
  const lasts = words.map((word) => word.slice(-1)).filter((last) => last < '\x80');
  return lasts.flatMap((last) => [last + sign, last.toUpperCase() + sign]);
}
