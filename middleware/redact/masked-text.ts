/** What stands in a secret's place inside text. */
export interface Mask {
  /** That of every mask that `of` gives. */
  readonly length: number;
  of(secret: string): string;
  isIn(text: string): boolean;
}

/** A text in which stretches are being hidden, from left to right. It builds nothing until the first one is. */
export class MaskedText {
  private built = '';
  private copied = 0;

  constructor(
    readonly text: string,
    readonly mask: Mask,
  ) {}

  /** Hides from `start` up to `end`, unless that is nothing, or all or a part of a mask. Returns `end`. */
  hide(start: number, end: number): number {
    const { text, mask } = this;
    if (end > start && start >= this.copied && !this.isMask(start, end)) {
      this.built += text.slice(this.copied, start) + mask.of(text.slice(start, end));
      this.copied = end;
    }
    return end;
  }

  /** Whether one mask covers all from `start` up to `end`. */
  isMask(start: number, end: number): boolean {
    const { text, mask } = this;
    return mask.isIn(text.slice(Math.max(0, end - mask.length), start + mask.length));
  }

  result(): string {
    return this.built + this.text.slice(this.copied);
  }
}

/** Where a match of a sticky `pattern` at `from` ends, or -1. */
export function endOfMatch(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

/** The next match of a global `pattern`. */
export function nextMatch(pattern: RegExp, text: string, from: number): RegExpExecArray | null {
  pattern.lastIndex = from;
  return pattern.exec(text);
}
