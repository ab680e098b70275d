/** A line of more characters than this is never held whole. */
export const MAX_LINE_LENGTH = 4 * 2 ** 20;

/** A line without its ending, or a piece of one that is too long. */
export interface TextLine {
  /** From 1. */
  readonly number: number;
  readonly text: string;
  /** Which piece of an overlong line it is. */
  readonly piece?: 'earlier' | 'last';
}

/** Cuts text into lines at LF, CRLF or CR, wherever the chunks happen to end. */
export class LineSplitter {
  /** How many lines have ended. */
  count = 0;
  private rest = '';
  private overlong = false;
  private afterReturn = false;

  push(chunk: string): TextLine[] {
    if (chunk === '') return [];
    const texts = chunk.slice(this.afterReturn && chunk.startsWith('\n') ? 1 : 0).split(/\r\n?|\n/);
    this.afterReturn = chunk.endsWith('\r');
    const unfinished = texts.pop() ?? '';
    const lines = texts.map((text) => this.finish(text));
    this.rest += unfinished;
    if (this.rest.length > MAX_LINE_LENGTH) {
      lines.push({ number: this.count + 1, text: this.rest, piece: 'earlier' });
      this.rest = '';
      this.overlong = true;
    }
    return lines;
  }

  /** The last line, if the text did not end with a line ending. */
  end(): TextLine[] {
    return this.rest !== '' || this.overlong ? [this.finish('')] : [];
  }

  private finish(end: string): TextLine {
    const line = { number: ++this.count, text: this.rest + end };
    const overlong = this.overlong || line.text.length > MAX_LINE_LENGTH;
    this.rest = '';
    this.overlong = false;
    return overlong ? { ...line, piece: 'last' } : line;
  }
}
