import { messageOf } from '../../../util/errors.js';
import type { ControlClient } from '../../client/client.js';
import { counted } from '../../client/wording.js';
import type { TailEntry, TailQuery, TailResult } from '../../protocol/method-types.js';
import { byId, element, setText } from './dom.js';
import { entryLine } from './entry-line.js';
import { poll } from './poll.js';

const MAX_LINES = 500;
const POLL_INTERVAL = 500;
const NEAR_THE_END = 30;

/** The live tail. */
export class Tail {
  private readonly lines = byId('lines', HTMLElement);
  private readonly pattern = byId('tail-pattern', HTMLInputElement);
  private readonly level = byId('tail-level', HTMLSelectElement);
  private readonly id = byId('tail-id', HTMLInputElement);
  private readonly pollNow: () => void;
  /** The query that the lines on show belong to. */
  private shown = '';
  private cursor: string | undefined = undefined;
  /** What has not been drawn yet: entries, and remarks about gaps. It fills while the tail is paused. */
  private waiting: (TailEntry | string)[] = [];
  private paused = false;

  constructor(private readonly client: ControlClient) {
    this.pollNow = poll(POLL_INTERVAL, () => this.fetch());
    const pause = byId('pause', HTMLButtonElement);
    pause.addEventListener('click', () => {
      this.paused = !this.paused;
      setText(pause, this.paused ? 'Resume' : 'Pause');
      this.pollNow();
    });
    byId('clear', HTMLButtonElement).addEventListener('click', () => this.clear());
    for (const filter of [this.pattern, this.level, this.id]) filter.addEventListener('change', this.pollNow);
  }

  private async fetch(): Promise<void> {
    const pattern = this.pattern.value.trim() || undefined;
    const query: TailQuery = { pattern, level: this.level.value, id: this.id.value, force: true };
    const state = byId('tail-state', HTMLElement);
    const fresh = JSON.stringify(query) !== this.shown;
    try {
      const result = await this.client.tail({ ...query, cursor: fresh ? undefined : this.cursor });
      if (fresh) this.clear();
      this.shown = JSON.stringify(query);
      this.take(result);
      if (fresh || !this.paused) this.draw();
      setText(state, this.paused ? 'paused' : '');
    } catch (error) {
      setText(state, messageOf(error));
    }
  }

  private take({ entries, missed, interrupted, cursor }: TailResult): void {
    this.cursor = cursor;
    const gaps = [
      ...(interrupted ? ['The tail was interrupted, so entries may be missing here.'] : []),
      ...(missed > 0 ? [`Missed ${counted(missed, 'entry', 'entries')}. A narrower filter misses fewer.`] : []),
    ];
    const all = [...this.waiting, ...gaps, ...entries];
    const tooMany = 'More came than the page keeps. A narrower filter misses fewer.';
    this.waiting = all.length > MAX_LINES ? [tooMany, ...all.slice(1 - MAX_LINES)] : all;
  }

  /** It follows the newest line, unless the operator has scrolled up to read. */
  private draw(): void {
    if (this.waiting.length === 0) return;
    const { lines } = this;
    const following = lines.scrollHeight - lines.scrollTop - lines.clientHeight < NEAR_THE_END;
    const toLine = (one: TailEntry | string): HTMLElement =>
      typeof one === 'string' ? element('div', 'entry gap', one) : entryLine(one, (id) => this.follow(id));
    lines.append(...this.waiting.splice(0).map(toLine));
    for (const old of [...lines.children].slice(0, -MAX_LINES)) old.remove();
    if (following) lines.scrollTop = lines.scrollHeight;
  }

  private follow(id: string): void {
    this.id.value = id;
    this.id.focus();
    this.pollNow();
  }

  private clear(): void {
    this.waiting = [];
    this.lines.replaceChildren();
  }
}
