import type { Writable } from 'node:stream';
import { TextDecoder } from 'node:util';
import type { Logger } from '../core/contracts/logger.js';
import { toLevel, type LevelOption } from '../core/levels.js';

/** A line that has no end within this many characters is logged in pieces. */
const MAX_LINE_LENGTH = 64 * 1024;

/**
 * A `Writable` that logs each line of UTF-8 text as one entry, at `level` (info). Blank lines are passed over, and a
 * last line with no ending is logged when the stream ends.
 *
 * A line that has no end within 64 Ki characters is logged in pieces of that size.
 *
 * @example child.stderr.pipe(asWritable(getLogger('ffmpeg'), 'warn'));
 */
export function asWritable(log: Logger, level: LevelOption = 'info'): Writable {
  const number = toLevel(level, 'asWritable: level');
  const decoder = new TextDecoder();
  let unfinished = '';

  function take(text: string): void {
    const lines = (unfinished + text).split(/\r\n?|\n/);
    unfinished = lines.pop() ?? '';
    if (unfinished.length >= MAX_LINE_LENGTH) {
      lines.push(unfinished);
      unfinished = '';
    }
    for (const line of lines) if (line.trim() !== '') log.log(number, line);
  }

  return new (process.getBuiltinModule('node:stream').Writable)({
    write(chunk: Buffer, _encoding, done) {
      take(decoder.decode(chunk, { stream: true }));
      done();
    },
    final(done) {
      take(`${decoder.decode()}\n`);
      done();
    },
    destroy(error, done) {
      take(`${decoder.decode()}\n`);
      done(error);
    },
  });
}
