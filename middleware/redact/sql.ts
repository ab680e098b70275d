import { nextMatch, type MaskedText } from './masked-text.js';
import type { Names } from './secret-names.js';
import { hideUnlessKept, quoted } from './value-range.js';

const COLUMNS = /\(([^()]*)\)\s*(?:[Vv]alues|VALUES)\s*(?=\()/g;
const PART = /[(),']|[^\s(),']+/g;

/** Hides the values of an `INSERT` that go into the columns of secrets. */
export function hideInserted(masked: MaskedText, names: Names): void {
  const { text } = masked;
  for (let at = 0, found; (found = nextMatch(COLUMNS, text, at));) {
    const secrets = (found[1] ?? '').split(',').map((name) => names.isSecret(name, true));
    at = COLUMNS.lastIndex;
    for (let depth = 0, column = 0, part; (part = nextMatch(PART, text, at));) {
      const { 0: word, index } = part;
      at = PART.lastIndex;
      if (word === '(') depth++;
      else if (word === ',') column = depth ? column + Number(depth === 1) : 0;
      else if (depth === 0) break;
      else if (word === ')') depth--;
      else if (word === "'") {
        const end = quoted(text, word, at);
        if (secrets[column]) masked.hide(at, end);
        at = end + 1;
      } else if (secrets[column] && /\d/.test(word)) hideUnlessKept(masked, index, at);
    }
  }
}
