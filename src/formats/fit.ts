import type { Content, LogEntry } from '../core/pipeline/entry.js';
import type { Elapsed } from '../core/values/helpers.js';
import { platform } from '../platform/index.js';
import type { Layout } from './layout.js';

/**
 * An entry's line as `render` makes it from plain data, within the limit on a line's bytes. Escapes and wide
 * characters make a line longer than its content, so one that turns out too long is made again from less.
 */
export function fitLine(
  entry: LogEntry,
  layout: Layout,
  render: (content: Content) => string,
  merged = entry.merged(),
): string {
  const duration = (elapsed: Elapsed): unknown => layout.duration(elapsed.toJSON());
  const limit = entry.lineBytes;
  for (let room = limit; ; merged = entry.freeze().merged()) {
    const line = render(entry.content(duration, room, merged));
    if (line.length * 3 <= limit || room === 0) return line;
    const bytes = platform.utf8Length(line);
    if (bytes <= limit) return line;
    room = Math.floor(room * Math.min(0.9, limit / bytes));
  }
}
