import { levelName, type EntryLevelName, type Logger } from '../../src/index.js';
import { copyText } from '../../src/util/text.js';

/** About 20,000 short messages, or fewer long ones. */
const MAX_WEIGHT = 3_000_000;
const ROW_WEIGHT = 120;

export interface Row {
  readonly logger: string;
  readonly level: EntryLevelName;
  readonly message: string;
  count: number;
  /** The same message at another level. */
  readonly other: Row | undefined;
}

/** Counts by logger, level and message. */
export class MessageCounter {
  private readonly loggers = new Map<Logger, Map<string, Row>>();
  private weight = 0;

  get full(): boolean {
    return this.weight > MAX_WEIGHT;
  }

  /** Counts one more, and returns the new count. Once it is full, a kind that it has not met always counts as 1. */
  add(logger: Logger, level: number, message: string): number {
    let messages = this.loggers.get(logger);
    const name = levelName(level);
    const other = messages?.get(message);
    for (let row = other; row !== undefined; row = row.other) if (row.level === name) return ++row.count;
    if (this.full) return 1;
    if (messages === undefined) this.loggers.set(logger, (messages = new Map<string, Row>()));
    const copy = copyText(message);
    messages.set(copy, { logger: logger.name, level: name, message: copy, count: 1, other });
    this.weight += ROW_WEIGHT + message.length;
    return 1;
  }

  /** The most frequent kinds. */
  top(length: number): Row[] {
    const rows = [...this.loggers.values()].flatMap((messages) => [...messages.values()].flatMap(withOthers));
    return rows.sort((a, b) => b.count - a.count).slice(0, length);
  }

  clear(): void {
    this.loggers.clear();
    this.weight = 0;
  }
}

function withOthers(row: Row | undefined): Row[] {
  return row === undefined ? [] : [row, ...withOthers(row.other)];
}
