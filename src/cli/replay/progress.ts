import type { Log } from '../input/log.js';
import { numberText } from '../terminal.js';

const INTERVAL = 100;
const CLEAR_LINE = '\r\x1b[K';

/** One line on stderr that says how far the replay is, if stderr is a terminal. */
export class Progress {
  private readonly wanted = process.stderr.isTTY && process.env.TERM !== 'dumb';
  private shown = false;
  private next = 0;

  constructor(private readonly log: Log) {}

  update(line: number): void {
    if (!this.wanted || performance.now() < this.next) return;
    const { files } = this.log;
    const bytesRead = files.reduce((sum, file) => sum + file.bytesRead, 0);
    const size = files.reduce((sum, { stats }) => sum + (stats.isFile() ? Number(stats.size) : NaN), 0);
    const share = size > 0 ? Math.min(100, Math.floor((100 * bytesRead) / size)) : undefined;
    const amount = share === undefined ? `${(bytesRead / 2 ** 20).toFixed(1)} MiB` : `${String(share)}%`;
    process.stderr.write(`${CLEAR_LINE}replaying: ${amount}, line ${numberText(line)}`);
    this.shown = true;
    this.next = performance.now() + INTERVAL;
  }

  /** Makes way for other text. */
  clear(): void {
    if (this.shown) process.stderr.write(CLEAR_LINE);
    this.shown = false;
  }
}
