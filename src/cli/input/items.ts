import { Document, type Cut } from './documents.js';
import type { Layouts } from './layout.js';
import type { TextLine } from './line-splitter.js';
import type { LogFile } from './log-file.js';
import { parseJson, parseObject } from './object.js';
import { BROKEN, problemText, TOO_LONG } from './problems.js';
import { UNWRAPPED } from './record.js';
import { TimeReader, type DateOrder } from './times.js';
import { isRecord, Unwrapper, type Found } from './unwrapper.js';

/** Records in small batches die young, which spares the garbage collector. */
const MAX_BATCH = 100;

/** An entry, or other text, and its place in the log. */
export interface Item {
  readonly found: Found;
  readonly file: LogFile;
  readonly line: number;
  /** About how many characters of the file it took. */
  readonly size: number;
  /** Whether it is a piece of an overlong line, with more to come. */
  readonly continues: boolean;
}

export function timeOf({ found }: Item): number | undefined {
  return isRecord(found) && typeof found.time === 'number' ? found.time : undefined;
}

/** The items of one file in the order in which they stand there, in batches as they arrive. */
export async function* itemsOf(file: LogFile, layouts: Layouts, dates: DateOrder | undefined): AsyncGenerator<Item[]> {
  const written = file.stats.isFile() ? Number(file.stats.mtimeMs) : undefined;
  const reader = new ItemReader(file, new Unwrapper(layouts, new TimeReader(dates, written)));
  for await (const lines of file.batches()) {
    for (const line of lines) {
      for (const part of reader.cut(line)) {
        reader.read(part);
        if (reader.items.length >= MAX_BATCH) yield reader.items.splice(0);
      }
    }
    if (reader.items.length > 0) yield reader.items.splice(0);
  }
  reader.end();
  if (reader.items.length > 0) yield reader.items;
}

class ItemReader {
  readonly items: Item[] = [];
  private document: Document | undefined = undefined;
  private atLineStart = true;
  private line = 0;

  constructor(
    private readonly file: LogFile,
    private readonly unwrapper: Unwrapper,
  ) {}

  /** What is still to be read of a line. The usual one, which holds one object, is read at once. */
  cut(line: TextLine): (Cut | TextLine)[] {
    const { atLineStart } = this;
    this.atLineStart = line.piece !== 'earlier';
    this.line = line.number;
    let before: (Cut | TextLine)[] = [];
    if (this.document !== undefined) {
      const { document } = this;
      before = document.push(line);
      if (document.ended) this.document = undefined;
      if (!document.refused) return before;
    }
    const object = line.piece === undefined ? parseObject(line.text) : undefined;
    if (object !== undefined && before.length === 0) {
      this.add(this.unwrapper.object(object, UNWRAPPED, line.text), line.number, line.text.length);
      return before;
    }
    if (object !== undefined || !atLineStart || !Document.startsWith(line.text)) return [...before, line];
    const document = new Document((value) => this.unwrapper.isList(value));
    const cuts = document.push(line);
    if (!document.ended) this.document = document;
    return [...before, ...cuts, ...(document.refused ? [line] : [])];
  }

  read(part: Cut | TextLine): void {
    const { number } = part;
    if ('problem' in part) {
      this.add([{ text: `[${problemText(part.problem)}]`, problem: part.problem }], number, 0);
    } else if ('json' in part) {
      const value = parseJson(part.json.trim());
      const shown = part.json.trim();
      const found =
        value === undefined ? [{ text: shown, problem: BROKEN }] : this.unwrapper.value(value, UNWRAPPED, shown);
      this.add(found, number, part.json.length);
    } else if (part.piece === undefined) {
      this.add(this.unwrapper.text(part.text), number, part.text.length);
    } else {
      const continues = part.piece === 'earlier';
      this.add([{ text: part.text, problem: continues ? undefined : TOO_LONG }], number, part.text.length, continues);
    }
  }

  end(): void {
    for (const part of this.document?.end() ?? []) this.read(part);
    this.add(this.unwrapper.end(), this.line, 0);
  }

  private add(all: readonly Found[], line: number, length: number, continues = false): void {
    for (const found of all) this.items.push({ found, file: this.file, line, size: length / all.length, continues });
  }
}
