import type { PlainValue } from '../../core/contracts/fields.js';
import { MAX_LINE_LENGTH, type TextLine } from './line-splitter.js';
import { LIST_KEYS } from './lists.js';
import { parseJson } from './object.js';
import { BROKEN_LIST, TOO_LONG, type Problem } from './problems.js';

const MAX_DEPTH = 1000;
/** How much may stand before a list that is streamed, since that is parsed again with each element. */
const MAX_HEAD_LENGTH = 2 ** 16;
/** A line that may begin a document. Others that start with a bracket are text, such as `[nodemon] starting`. */
const START = /^\s*(?:\[\s*(?:\]\s*$|$|(?:\[\s*)?\{\s*(?:"|$)|"[^"]*\\")|\{\s*(?:"|$))/;
/** Outside a string: a mark, or the text of a number or a constant. */
const TOKEN = /\s*(?:([{}[\]:,"])|([^\s{}[\]:,"]+))/y;
const CONSTANT = /^(?:[\d.eE+-]+|true|false|null|NaN|-?Infinity)$/;
const STRING_END = /["\\]/g;
const KEY_BEFORE = /"(\w+)"\s*:\s*$/;

/** A JSON value that took more or less than one line, or what is wrong with one. */
export type Cut = { readonly number: number } & ({ readonly json: string } | { readonly problem: Problem });

/** An object or a list that is open. */
interface Container {
  readonly closer: string;
  /** Where its contents start in the held text. */
  readonly start: number;
  /** `streamed` if its elements are given away one by one, and `unsure` until the first shows whether they are records. */
  mode: 'held' | 'unsure' | 'streamed';
  /** Set if nothing of the present element is left to give away. */
  spent: Problem | 'done' | undefined;
}

/**
 * Reads one run of JSON that is not one object a line: indented, joined without newlines, or a list. A list of records
 * is never held whole. Each element is given away as the document that would have only this element, so that it keeps
 * what stood before it, such as its OTLP scope.
 */
export class Document {
  private readonly open: Container[] = [];
  private held = '';
  /** The line at which the value to be given away next began. */
  private number = 0;
  private previous = ',';
  private inString = false;
  private escaped = false;
  /** The lines so far, for as long as they may turn out to be something else. */
  private lines: TextLine[] | undefined = [];
  private cuts: (Cut | TextLine)[] = [];
  /** Whether the next line is no longer part of it. */
  ended = false;
  /** Whether it ended before the line that it was last given, which is still to be read. */
  refused = false;

  constructor(private readonly isList: (document: PlainValue | undefined) => boolean) {}

  static startsWith(text: string): boolean {
    return START.test(text);
  }

  /** The values that this line completes. If the text is no JSON after all, its lines come back as they were. */
  push(line: TextLine): (Cut | TextLine)[] {
    const valid = this.scan(line) && (line.piece === 'earlier' || !this.inString);
    if (!valid || !this.withinLimit()) {
      this.refused = this.lines !== undefined || (line.piece === undefined && this.cuts.length === 0);
      this.ended = true;
      return this.lines ?? this.end();
    }
    if (this.open.length > 0 && line.piece !== 'earlier') this.held += '\n';
    this.lines?.push(line);
    this.ended = this.open.length === 0 && line.piece !== 'earlier';
    return this.cuts.splice(0);
  }

  end(): (Cut | TextLine)[] {
    this.ended = true;
    const list = this.open.at(-1);
    if (list?.mode === 'streamed' && !list.spent && parseJson(this.held.slice(list.start)) !== undefined) {
      this.endElement(list);
    }
    return [...this.cuts.splice(0), ...(this.lines ?? [{ number: this.number, problem: BROKEN_LIST }])];
  }

  /** Returns false at the first thing that JSON cannot have there. */
  private scan({ text, number, piece }: TextLine): boolean {
    let from = 0;
    const hold = (to: number): void => {
      this.held += text.slice(from, to);
      from = to;
    };
    for (let at = 0; at < text.length;) {
      if (this.inString) {
        at = this.skipString(text, at);
        continue;
      }
      TOKEN.lastIndex = at;
      const [, mark, word] = TOKEN.exec(text) ?? [];
      if (mark === undefined && word === undefined) break;
      // The end of a piece may cut a constant in two.
      const cut = piece !== undefined && (at === 0 || TOKEN.lastIndex === text.length);
      at = TOKEN.lastIndex;
      const top = this.open.at(-1);
      if (word !== undefined && (top === undefined || !(cut || CONSTANT.test(word)))) return false;
      // A list that starts with a number is something that a program printed.
      if (word !== undefined && this.lines !== undefined && top?.mode === 'streamed') return false;
      if (top === undefined || (top.mode !== 'held' && ',['.includes(this.previous))) this.number = number;
      if (mark === '{' || mark === '[') {
        const expected = top === undefined || (top.closer === '}' ? ':' : ',[').includes(this.previous);
        if (!expected || this.open.length >= MAX_DEPTH) return false;
        hold(at);
        this.open.push({
          closer: mark === '{' ? '}' : ']',
          start: this.held.length,
          mode: this.modeOf(mark),
          spent: undefined,
        });
      } else if (top === undefined) {
        if (mark !== ',') return false;
        from = at;
      } else if (mark === ',' || mark === '}' || mark === ']') {
        if (mark !== ',' && mark !== top.closer) return false;
        if (top.mode !== 'held') {
          hold(at - 1);
          if (this.endElement(top) && mark === ',') from = at;
        }
        if (mark !== ',') this.open.pop();
        if (this.open.length === 0) {
          hold(at);
          if (top.mode !== 'streamed' && !top.spent) this.give({ number: this.number, json: this.held });
          else this.lines = undefined;
          this.held = '';
        }
      }
      this.inString = mark === '"';
      this.previous = mark ?? '0';
    }
    hold(text.length);
    return true;
  }

  private skipString(text: string, at: number): number {
    STRING_END.lastIndex = this.escaped ? at + 1 : at;
    const end = STRING_END.exec(text);
    this.escaped = end?.[0] === '\\';
    this.inString = end?.[0] !== '"';
    return end === null ? text.length : end.index + 1;
  }

  private modeOf(mark: string): Container['mode'] {
    if (mark === '{' || this.open.some(({ spent }) => spent === TOO_LONG)) return 'held';
    if (this.open.length === 0) return 'streamed';
    if (this.held.length > MAX_HEAD_LENGTH) return 'held';
    const key = KEY_BEFORE.exec(this.held.slice(-64, -1))?.[1] ?? '';
    return LIST_KEYS.has(key.toLowerCase()) ? 'unsure' : 'held';
  }

  /** Gives away the element that has just ended, if the list is one of records. Returns whether it is. */
  private endElement(list: Container): boolean {
    const empty = this.held.slice(list.start).trim() === '';
    const json = this.open.reduceRight((text, { closer }) => text + closer, this.held);
    if (list.mode === 'unsure') {
      list.mode = !empty && this.isList(parseJson(json)) ? 'streamed' : 'held';
      if (list.mode === 'held') return false;
      for (const parent of this.open.slice(0, -1)) {
        parent.spent = 'done';
        if (parent.closer === ']') parent.mode = 'streamed';
      }
    }
    if (list.spent === TOO_LONG || json.length > MAX_LINE_LENGTH) this.give({ number: this.number, problem: TOO_LONG });
    else if (!empty && !list.spent) this.give({ number: this.number, json });
    list.spent = undefined;
    this.held = this.held.slice(0, list.start);
    return true;
  }

  private give(cut: Cut): void {
    this.cuts.push(cut);
    this.lines = undefined;
  }

  /** An element that grows too long is skipped. Anything else that does ends the document. */
  private withinLimit(): boolean {
    if (this.held.length <= MAX_LINE_LENGTH) return true;
    const index = this.open.findLastIndex(({ mode }) => mode === 'streamed');
    const list = this.open[index];
    if (list === undefined) return false;
    for (const inner of this.open.slice(index + 1)) inner.mode = 'held';
    list.spent = TOO_LONG;
    this.held = this.held.slice(0, list.start);
    this.lines = undefined;
    return true;
  }
}
