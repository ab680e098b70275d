import type { FailureKind } from '../../../core/contracts/failures.js';
import { messageOf } from '../../../util/errors.js';
import type { ControlClient } from '../../client/client.js';
import { storyText } from '../../client/wording.js';
import { byId, setText } from './dom.js';
import { storyLine } from './entry-line.js';
import { timeText } from './panels.js';

const FORGOTTEN = 'The service no longer knows this kind.';

/** The latest story of one kind. A newer story does not replace the one being read; a button offers it. */
export class Story {
  private readonly state = byId('story-state', HTMLElement);
  private readonly lines = byId('story-lines', HTMLElement);
  private readonly newer = byId('newer', HTMLButtonElement);
  /**
   * The kind being shown, and its last failure when it was fetched. A new object per request detects stale responses.
   */
  private shown: { readonly id: string; lastAt: number } | undefined = undefined;

  constructor(private readonly client: ControlClient) {
    this.newer.addEventListener('click', () => {
      // The button is about to be hidden, so move the focus first.
      this.lines.focus();
      if (this.shown !== undefined) void this.show(this.shown.id);
    });
  }

  async show(id: string): Promise<void> {
    const shown = (this.shown = { id, lastAt: Infinity });
    this.newer.hidden = true;
    this.lines.replaceChildren();
    setText(this.state, 'Loading…');
    try {
      const { kinds, story, now } = await this.client.failures({ id });
      if (this.shown !== shown) return;
      shown.lastAt = kinds[0]?.lastAt ?? 0;
      setText(this.state, kinds.length === 0 ? FORGOTTEN : storyText(story, story && timeText(story.at, now)));
      this.lines.replaceChildren(...(story?.lines ?? []).map(storyLine));
      // The failure is at the end.
      this.lines.scrollTop = this.lines.scrollHeight;
    } catch (error) {
      if (this.shown === shown) setText(this.state, messageOf(error));
    }
  }

  offerNewer(kinds: readonly FailureKind[]): void {
    const { shown } = this;
    this.newer.hidden = !kinds.some(({ id, lastAt }) => id === shown?.id && lastAt > shown.lastAt);
  }
}
