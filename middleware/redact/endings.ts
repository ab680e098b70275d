const ASCII = 128;
/** The index shared by all pairs with a non-ASCII character. It is always set. */
const OTHER = ASCII * ASCII;

/** The last two characters of some words, in any letter case. A quick filter: it has false positives, but no misses. */
export class Endings {
  private readonly pairs = new Uint8Array(OTHER + 1).fill(1, OTHER);

  /** A word of one character may follow any other. */
  add(word: string): void {
    if (word.length > 1) this.pairs[pairBefore(word, word.length)] = 1;
    else for (let code = 0; code < ASCII; code++) this.add(String.fromCharCode(code) + word);
  }

  /** False only if none of the words ends just before `end`. */
  allows(text: string, end: number): boolean {
    return this.pairs[pairBefore(text, end)] === 1;
  }
}

/** The bit 0x20 puts letters in lower case. It merges some other characters too, which only allows more. */
function pairBefore(text: string, end: number): number {
  const first = text.charCodeAt(end - 2) | 0x20;
  const second = text.charCodeAt(end - 1) | 0x20;
  return (first | second) < ASCII ? first * ASCII + second : OTHER;
}
