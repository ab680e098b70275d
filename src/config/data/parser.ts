import { quote, type ConfigError } from '../../util/errors.js';
import { errorAt, positionOf } from './position.js';

/** The position of a value in the text, and those of its members. */
export interface SourceNode {
  /** The offset of its key, or of the value if it has none. */
  readonly keyAt: number;
  readonly valueAt: number;
  readonly members: Map<string, SourceNode>;
}

const MAX_DEPTH = 64;

// `\s` takes in the byte-order mark and the no-break space that a web page leaves in pasted text.
const BLANK = /\s+|(?:\/\/|#)[^\r\n]*|\/\*[^]*?\*\//y;
const WORD = /[^\s,:[\]{}"/#]+/y;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const LITERALS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);

/** Reads JSON as people write it, with comments and trailing commas, and remembers where each value stood. */
export class Parser {
  readonly root: SourceNode;
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly source: string,
  ) {
    this.root = this.node();
  }

  document(): unknown {
    if (this.peek() === undefined) throw this.syntaxError('it is empty; {} is the least that it can hold');
    const value = this.value(this.root, 0);
    if (this.peek() !== undefined) throw this.expected('the end');
    return value;
  }

  private value(node: SourceNode, depth: number): unknown {
    if (depth > MAX_DEPTH) throw this.syntaxError(`values nest more than ${String(MAX_DEPTH)} deep`);
    const first = this.peek();
    if (first === '{') return this.object(node, depth);
    if (first === '[') return this.list(node, depth);
    return first === '"' ? this.string() : this.word();
  }

  private object({ members }: SourceNode, depth: number): object {
    const entries: [string, unknown][] = [];
    this.items('}', () => {
      if (this.peek() !== '"') throw this.expected('a key in double quotes, or }');
      const keyAt = this.at;
      const key = this.string();
      const earlier = members.get(key);
      if (earlier !== undefined) {
        const { line } = positionOf(this.text, earlier.keyAt);
        throw this.syntaxError(`the key ${quote(key)} is given twice, first on line ${String(line)}`, keyAt);
      }
      if (!this.take(':')) throw this.expected('a colon');
      const node = { ...this.node(), keyAt };
      members.set(key, node);
      entries.push([key, this.value(node, depth + 1)]);
    });
    // This defines each key, where an assignment to `__proto__` would change the prototype.
    return Object.fromEntries(entries);
  }

  private list({ members }: SourceNode, depth: number): unknown[] {
    const values: unknown[] = [];
    this.items(']', () => {
      const node = this.node();
      members.set(String(values.length), node);
      values.push(this.value(node, depth + 1));
    });
    return values;
  }

  private items(closing: string, readItem: () => void): void {
    this.at++;
    while (!this.take(closing)) {
      readItem();
      if (!this.take(',') && this.peek() !== closing) throw this.expected(`a comma or ${closing}`);
    }
  }

  private string(): string {
    const start = this.at++;
    for (let next; (next = this.text[this.at]) !== '"';) {
      if (next === undefined || next === '\n' || next === '\r')
        throw this.syntaxError('this string is not closed', start);
      if (next !== '\\') this.at++;
      else if (this.match(ESCAPE) === undefined) throw this.syntaxError('this is no escape; write a backslash as \\\\');
    }
    const quoted = this.text.slice(start, ++this.at);
    return JSON.parse(quoted.replace(/\p{Cc}/gu, (control) => JSON.stringify(control).slice(1, -1))) as string;
  }

  private word(): unknown {
    const start = this.at;
    const word = this.match(WORD)?.toLowerCase() ?? '';
    if (LITERALS.has(word)) return LITERALS.get(word);
    if (!NUMBER.test(word)) {
      this.at = start;
      throw this.expected('a value (text goes in double quotes)');
    }
    const number = Number(word);
    if (/^-?\d+$/.test(word) ? Number.isSafeInteger(number) : Number.isFinite(number)) return number;
    throw this.syntaxError('this number is too large to be kept exactly; put it in double quotes', start);
  }

  private node(): SourceNode {
    this.peek();
    return { keyAt: this.at, valueAt: this.at, members: new Map() };
  }

  /** Passes over blanks and comments, and gives the character after them. */
  private peek(): string | undefined {
    while (this.match(BLANK) !== undefined);
    if (this.text.startsWith('/*', this.at)) throw this.syntaxError('this comment is not closed');
    return this.text[this.at];
  }

  private take(character: string): boolean {
    const found = this.peek() === character;
    if (found) this.at++;
    return found;
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  /** It shows one character of what it found and no more, since the text may hold a password. */
  private expected(what: string): ConfigError {
    const found = this.text.codePointAt(this.at);
    const shown = found === undefined ? 'the text ends' : `found ${JSON.stringify(String.fromCodePoint(found))}`;
    return this.syntaxError(`expected ${what}, but ${shown}`);
  }

  private syntaxError(cause: string, at = this.at): ConfigError {
    return errorAt(this.source, this.text, at, cause);
  }
}
