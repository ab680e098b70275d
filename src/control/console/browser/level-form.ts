import { messageOf } from '../../../util/errors.js';
import type { Where } from '../../../core/contracts/reports.js';
import { ROOT } from '../../../core/patterns.js';
import type { ControlClient } from '../../client/client.js';
import { readConditions, splitConditions, whereText } from '../../client/where-text.js';
import { counted } from '../../client/wording.js';
import { byId, setText } from './dom.js';

export interface LevelFormListeners {
  /** Something has changed in the service. */
  readonly changed: () => void;
  /** The operator pressed Escape. */
  readonly leave: () => void;
}

/** The level control. */
export class LevelForm {
  private readonly pattern = byId('pattern', HTMLInputElement);
  private readonly level = byId('level', HTMLSelectElement);
  private readonly outcome = byId('outcome', HTMLElement);

  constructor(
    private readonly client: ControlClient,
    private readonly listeners: LevelFormListeners,
  ) {
    const form = byId('change', HTMLFormElement);
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      this.apply();
    });
    form.addEventListener('keydown', (event) => {
      if (event.key === 'Escape') listeners.leave();
      if (event.key !== 'Enter' || !(event.target instanceof HTMLSelectElement)) return;
      // Browsers differ in whether Enter on a closed list submits its form.
      event.preventDefault();
      form.requestSubmit();
    });
    byId('reset', HTMLButtonElement).addEventListener('click', () => this.end(this.pattern.value, () => this.where()));
  }

  setPattern(logger: string): void {
    this.pattern.value = logger;
    setText(this.outcome, '');
  }

  focus(): void {
    this.level.focus();
  }

  reset(pattern: string, where: Where | undefined): void {
    this.end(pattern, () => where);
  }

  private end(pattern: string, where: () => Where | undefined): void {
    this.showOutcome(async () => {
      const { removed } = await this.client.reset(pattern, { where: where() });
      return `Ended ${counted(removed, 'override')}`;
    });
  }

  private apply(): void {
    const recursive = byId('below', HTMLInputElement).checked;
    this.showOutcome(async () => {
      const {
        applied: [change],
      } = await this.client.apply({
        // `*` is how the command line and the notices say "every logger".
        pattern: recursive && this.pattern.value === ROOT ? '*' : this.pattern.value,
        level: this.level.value,
        for: byId('duration', HTMLSelectElement).value || undefined,
        where: this.where(),
        recursive,
      });
      return `Set ${counted(change?.loggers ?? 0, 'logger')}${change?.where ? ` where ${whereText(change.where)}` : ''}`;
    });
  }

  /** It throws if what was typed makes no sense. */
  private where(): Where | undefined {
    const typed = byId('where', HTMLInputElement).value.trim();
    return typed === '' ? undefined : readConditions(splitConditions(typed), 'where');
  }

  private showOutcome(work: () => Promise<string>): void {
    const show = (text: string, failed: boolean): void => {
      setText(this.outcome, text);
      this.outcome.title = text;
      this.outcome.classList.toggle('bad', failed);
      this.listeners.changed();
    };
    work().then(
      (text) => show(text, false),
      (error: unknown) => show(messageOf(error), true),
    );
  }
}
