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

const SIGNS = ['=', ':'];
const ANY = Array.from({ length: 128 }, (_, code) => String.fromCharCode(code));

/** The two characters before `end` as an index, in lower case. Past ASCII it is out of range, and so never ruled out. */
function pairAt(text: string, end: number): number {
  const [first, second] = [text.charCodeAt(end - 2) | 0x20, text.charCodeAt(end - 1) | 0x20];
  return (first | second) < 0x80 ? (first << 7) | second : 128 * 128;
}

/** Finds secrets that are written after their names: in headers, queries, connection strings and JSON. */
export class Assignments {
  /** A name's last character and its sign: a text with none of these pairs has no such secret. */
  readonly hints: readonly string[];
  private readonly afterName: RegExp;
  /** By `pairAt`, whether two characters can be the last before a sign. It spares most signs the regular expression. */
  private readonly endings = new Uint8Array(128 * 128);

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
    for (const name of [...names, ...TEXT_NAMES, ...QUERY_NAMES]) {
      const befores = name.length > 1 ? Array.from(`${name.slice(-2, -1)}-_. `) : ANY;
      for (const before of befores) this.endings[pairAt(before + name.slice(-1), 2)] = 1;
    }
    for (const closer of ['"', "'", ']', ' ']) for (const before of ANY) this.endings[pairAt(before + closer, 2)] = 1;
    this.endings[pairAt('5D', 2)] = 1;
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
    for (const sign of SIGNS) {
      for (let at = text.indexOf(sign, 1); at >= 0 && at < first; at = text.indexOf(sign, at + 1)) {
        if (this.endings[pairAt(text, at)] !== 0 && endOfMatch(this.afterName, text, at) >= 0) first = at;
      }
    }
    return first;
  }
}
