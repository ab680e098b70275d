import { afterEntry, setWriting } from '../reentry.js';
import { LogEntry } from './entry.js';

const IGNORE = (): void => undefined;

/**
 * Writes an entry that an async middleware will have no time to pass on. The rest of the pipeline might have removed
 * any of its fields, so only `err` is kept. The censors apply as always.
 */
export function writeUnfinished(entry: LogEntry): void {
  const bare = new LogEntry(entry.source, entry.time, entry.level, undefined, undefined);
  bare.text = entry.text;
  bare.options = entry.options;
  bare.configured = undefined;
  bare.given = { err: entry.get('err'), unfinished: true };
  // A promise may still settle after the `exit` event, and must not write the entry again.
  entry.steps++;
  entry.resume = IGNORE;
  if (entry.copy !== undefined) entry.copy.resume = IGNORE;
  afterEntry(() => {
    setWriting(true);
    try {
      bare.source.writer.write(bare);
    } finally {
      setWriting(false);
    }
  });
}
