/** A text in which stretches are being hidden, from left to right. It builds nothing until the first one is. */
export class MaskedText {
  private built = '';
  private copied = 0;

  constructor(
    readonly text: string,
    readonly mask: string,
  ) {}

  /** Hides from `start` up to `end`, unless that is nothing, or all or a part of a mask. */
  hide(start: number, end: number): void {
    const { text, mask } = this;
    if (end <= start || start < this.copied) return;
    if (end - start <= mask.length && text.slice(Math.max(0, end - mask.length), start + mask.length).includes(mask))
      return;
    this.built += text.slice(this.copied, start) + mask;
    this.copied = end;
  }

  result(): string {
    return this.copied === 0 ? this.text : this.built + this.text.slice(this.copied);
  }
}

/** Where a match of a sticky `pattern` at `from` ends, or -1. */
export function endOfMatch(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

/** Where a global `pattern` next matches, or the end of the text. */
export function nextMatch(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.exec(text)?.index ?? text.length;
}
