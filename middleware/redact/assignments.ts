import { Draft, endOfMatch } from './draft.js';
import { hideValue } from './extent.js';

/** Names that are secrets before `=`, but too common as keys: ODBC's `Pwd`, and those of signed URLs. */
const TEXT_NAMES = ['pwd', 'signature'];
/** Those that are secrets only as the whole name of a query's parameter. */
const QUERY_NAMES = ['key', 'sig', 'auth', 'pass', 'jwt'];
/** What may stand between a name and its sign, as in `"password":`, `user[password]=` and `password = `. */
const CLOSER = String.raw`(?:\\?["']|\]|%5D)? {0,8}`;
const ENDS_OF_CLOSERS = ['"', "'", ']', 'd', ' '];
/** From the sign to the value. `token= next=1` has no value, so a space follows `=` only if one precedes it. */
const SIGN = /: {0,8}\t?|(?<= )=[=>]{0,2} {0,8}|=>?/y;

/** Finds secrets that are written after their names: in headers, queries, connection strings and JSON. */
export class Assignments {
  /** A name's last character and its sign: a text with none of these pairs has no such secret. */
  readonly hints: readonly string[];
  private readonly afterName: RegExp;
  /** For each sign, by character code, whether that character can stand before it. */
  private readonly signs: readonly { sign: string; before: Uint8Array }[];

  /** `names` hold letters and digits alone. */
  constructor(names: readonly string[]) {
    const any = (some: readonly string[]): string => some.map((name) => Array.from(name).join('[-_. ]?')).join('|');
    const inQuery = `[?&](?:${QUERY_NAMES.join('|')})`;
    this.afterName = new RegExp(`(?<=(?:${any(names)})${CLOSER})|(?<=${any(TEXT_NAMES)}|${inQuery})=`, 'iy');

    const hintsOf = (sign: string, some: readonly string[]): string[] =>
      [...some.map((name) => name.slice(-1)), ...ENDS_OF_CLOSERS]
        .filter((last) => last < '\x80')
        .flatMap((last) => [last + sign, last.toUpperCase() + sign]);
    this.hints = [...new Set([...hintsOf(':', names), ...hintsOf('=', [...names, ...TEXT_NAMES, ...QUERY_NAMES])])];
    this.signs = ['=', ':'].map((sign) => ({
      sign,
      before: Uint8Array.from({ length: 128 }, (_, code) =>
        Number(this.hints.includes(String.fromCharCode(code) + sign)),
      ),
    }));
  }

  hide(text: string, mask: string): string {
    const first = this.firstSign(text);
    if (first === text.length) return text;
    const draft = new Draft(text, mask);
    for (let at = first; at < text.length;) {
      const named = (text[at] === '=' || text[at] === ':') && endOfMatch(this.afterName, text, at) >= 0;
      at = named ? hideValue(draft, at, endOfMatch(SIGN, text, at)) : at + 1;
    }
    return draft.result();
  }

  /** The first sign that follows a secret's name. `indexOf` passes over the rest at the speed of memchr. */
  private firstSign(text: string): number {
    let first = text.length;
    for (const { sign, before } of this.signs) {
      for (let at = text.indexOf(sign, 1); at >= 0 && at < first; at = text.indexOf(sign, at + 1)) {
        if (before[text.charCodeAt(at - 1)] !== 0 && endOfMatch(this.afterName, text, at) >= 0) first = at;
      }
    }
    return first;
  }
}
