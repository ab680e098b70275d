import type { FailureKind } from '../../../core/contracts/failures.js';
import { messageOf } from '../../../util/errors.js';
import type { ControlClient } from '../../client/client.js';
import { counted, NO_FAILURES, NO_RECORDER, spanText, TRUNCATED } from '../../client/wording.js';
import { isNew } from '../../protocol/failures.js';
import type { FailuresResult } from '../../protocol/method-types.js';
import { byId, draw, element, numberText, setAttribute, setText } from './dom.js';
import { poll } from './poll.js';
import { Story } from './story.js';

const POLL_INTERVAL = 2000;

/** The kinds of failure. Each keeps its button from poll to poll, so the focus stays with it when the order changes. */
export class Failures {
  private readonly list = byId('kinds', HTMLElement);
  private readonly state = byId('failures-state', HTMLElement);
  private readonly story: Story;
  private buttons = new Map<string, HTMLButtonElement>();
  private selected: string | undefined = undefined;

  constructor(client: ControlClient) {
    this.story = new Story(client);
    this.list.addEventListener('keydown', (event) => this.move(event));
    poll(POLL_INTERVAL, () =>
      client.failures().then(
        (result) => this.show(result),
        (error: unknown) => setText(this.state, messageOf(error)),
      ),
    );
  }

  /** Goes to the kind whose story is on show, or else to the first. */
  focus(): void {
    this.tabStop()?.focus();
  }

  private show({ recording, kinds, truncated, now }: FailuresResult): void {
    const fresh = kinds.filter((kind) => isNew(kind, now)).length;
    const counts = [counted(kinds.length, 'kind'), fresh > 0 && `${numberText(fresh)} new`, truncated && TRUNCATED];
    setText(this.state, kinds.length > 0 ? counts.filter(Boolean).join(' · ') : recording ? NO_FAILURES : NO_RECORDER);
    // A story that is being read stays, even if the service has restarted and knows no kinds.
    byId('failures-body', HTMLElement).hidden = kinds.length === 0 && this.selected === undefined;

    const focused = document.activeElement;
    const before = this.buttons;
    this.buttons = new Map(kinds.map((kind) => [kind.id, fill(before.get(kind.id) ?? this.add(kind.id), kind, now)]));
    for (const [id, button] of before) if (!this.buttons.has(id)) button.remove();
    let place = this.list.firstElementChild;
    for (const button of this.buttons.values()) {
      if (button === place) place = place.nextElementSibling;
      else this.list.insertBefore(button, place);
    }
    // Moving an element takes the focus from it.
    if (focused instanceof HTMLElement && focused !== document.activeElement) focused.focus({ preventScroll: true });
    this.mark();
    this.story.offerNewer(kinds);
  }

  private add(id: string): HTMLButtonElement {
    const button = element('button', 'kind');
    button.dataset.id = id;
    button.addEventListener('click', () => {
      this.selected = id;
      this.mark();
      void this.story.show(id);
    });
    return button;
  }

  /** The list is one stop for the Tab key, however long it is. */
  private mark(): void {
    const stop = this.tabStop();
    for (const [id, button] of this.buttons) {
      setAttribute(button, 'aria-current', id === this.selected ? 'true' : undefined);
      setAttribute(button, 'tabindex', button === stop ? '0' : '-1');
    }
  }

  private tabStop(): HTMLButtonElement | undefined {
    return this.buttons.get(this.selected ?? '') ?? [...this.buttons.values()][0];
  }

  private move(event: KeyboardEvent): void {
    const from = event.target as Element;
    const targets: Record<string, Element | null> = {
      ArrowDown: from.nextElementSibling,
      ArrowUp: from.previousElementSibling,
      Home: this.list.firstElementChild,
      End: this.list.lastElementChild,
    };
    const to = targets[event.key];
    if (to !== undefined) event.preventDefault();
    if (!(to instanceof HTMLElement)) return;
    to.focus();
    to.click();
  }
}

function fill(button: HTMLButtonElement, kind: FailureKind, now: number): HTMLButtonElement {
  const { name, reason, recent, count, firstAt, lastAt } = kind;
  if (button.childElementCount === 0) {
    button.append(element('span', 'tag'), element('span', 'grow', element('strong', ''), element('small', 'quiet')));
    button.append(element('span', 'recent'));
  }
  // Update the text but keep the elements: replacing them in the middle of a click would lose the click.
  const part = (selector: string): Element => button.querySelector(selector) ?? button;
  setText(part('.tag'), reason);
  setAttribute(part('.tag'), 'data-reason', reason);
  draw(part('strong'), { name, fresh: isNew(kind, now) }, ({ fresh }) =>
    fresh ? [element('span', 'new', 'new'), ' ', name] : [name],
  );
  const times = `last ${spanText(now - lastAt)} ago · first ${spanText(now - firstAt)} ago`;
  setText(part('small'), `${numberText(count)} in all · ${times}`);
  setText(part('.recent'), numberText(recent));
  setAttribute(part('.recent'), 'class', recent > 0 ? 'recent bad' : 'recent quiet');
  return button;
}
