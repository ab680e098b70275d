import { endOfMatch, nextMatch, type MaskedText } from './masked-text.js';
import type { Names } from './secret-names.js';
import { SERVER_SENTENCES } from './server-rules.js';
import { hideValue } from './value-range.js';

/**
 * A `=` or `:`, and the words before it. Between them may stand a quote or a bracket, as in `"password":`, or the rest
 * of a pair, as in `name="password" value=`. Stacks, lockfiles and ARNs have colons that are no signs.
 */
const NAMED =
  /(?:=|:(?!\d+:\d))(?<!node:|node_modules\/[\w@/-]{1,64}":|:\d{1,12}:(?:secret:)?)(?<=([\w. \x80-\uffff-]{1,64})(?:\\?["']?[,\s]{1,32}\\?["']?value)?(?:\\{0,3}["'`]|\]|%5D)?[ \t]{0,64}.)/gi;
/** Names that are too common as keys: that of a signed URL, and the whole names of some parameters of a query. */
const IN_URL = /(?<=signature|[?&](?:key|sig|auth))=|(?<=[?&]code)=[\w/%.-]{16}/iy;
/**
 * From the sign to the value. `token= next=1` has no value, so a space follows `=` only if one precedes it. The value
 * may be on the next line, if it is quoted or alone there.
 */
const SIGN = /(?::=?|(?<=[ \t])=[=>]{0,2})[ \t]*(?:\r?\n[ \t]*(?=["'][^:\n]*$|\S*[^\s:]$))?|=>?/my;

/** Places where a sentence goes on after the name, and no value does. */
const SENTENCES = [
  // "invalid token: expired", "POST /token: 401", "Unexpected token: '", and a prefix such as "auth: …".
  /(?<=(?:^|[\s/])(?:token|pass|jwt)): *(?:[a-z]{1,16}|\d{1,3}|[^\w\s|>[{]{1,3})[.,:;!)]?(?:\s|$)|(?<=unexpected token|(?:^|\s)auth):(?! *["'].{4})/iy,
  // "wrong password: try again", "--token is required", and a test runner's "PASS: …".
  /:? *(?:try|not?|is|must|too|required|missing|invalid|expired|Path|Cast|Validator)(?: [a-z`]|$)|(?<=(?:^|\s)PASS): \w/my,
  // "could not set cookie: headers already sent", "Missing secret: STRIPE_KEY". A password can be any word.
  /(?<=(?:[Ff]ail|not|[Uu]nable|[Mm]issing|[Ii]nvalid|[Ee]rror)[\w ]{0,64}(?<!word|phrase)): (?:[A-Za-z][a-z]{0,15} [a-z]+\b|(?:E[A-Z]+|[A-Z]+_[A-Z_]+|[A-Za-z]*Error)(?![^\s:,]))/y,
  ...SERVER_SENTENCES,
];

/** Whether what follows the sign at `sign` is the rest of a sentence. */
export const isProse = (text: string, sign: number): boolean =>
  SENTENCES.some((sentence) => endOfMatch(sentence, text, sign) >= 0);

/** Hides secrets that are written after their names: in headers, queries, connection strings, JSON and YAML. */
export function hideAssigned(masked: MaskedText, { isSecret, keeps }: Names): void {
  const { text } = masked;
  for (let at = 0, found; (found = nextMatch(NAMED, text, at));) {
    const { 1: name = '', index: sign } = found;
    const named = (isSecret(name, true) || endOfMatch(IN_URL, text, sign) >= 0) && !isProse(text, sign);
    at = named ? hideValue(masked, sign, endOfMatch(SIGN, text, sign), (value) => keeps(value, name)) : sign + 1;
  }
}
