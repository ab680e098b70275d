import { messageOf } from '../../../util/errors.js';
import { ROOT } from '../../../core/patterns.js';
import type { ControlClient } from '../../client/client.js';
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
    byId('reset', HTMLButtonElement).addEventListener('click', () => this.reset(this.pattern.value));
  }

  setPattern(logger: string): void {
    this.pattern.value = logger;
    setText(this.outcome, '');
  }

  focus(): void {
    this.level.focus();
  }

  reset(pattern: string): void {
    this.showOutcome(this.client.reset(pattern).then(({ removed }) => `Ended ${counted(removed, 'override')}`));
  }

  private apply(): void {
    const recursive = byId('below', HTMLInputElement).checked;
    const change = {
      // `*` is how the command line and the notices say "every logger".
      pattern: recursive && this.pattern.value === ROOT ? '*' : this.pattern.value,
      level: this.level.value,
      for: byId('duration', HTMLSelectElement).value || undefined,
      recursive,
    };
    this.showOutcome(
      this.client.apply(change).then(({ applied }) => `Set ${counted(applied[0]?.loggers ?? 0, 'logger')}`),
    );
  }

  private showOutcome(work: Promise<string>): void {
    const show = (text: string, failed: boolean): void => {
      setText(this.outcome, text);
      this.outcome.title = text;
      this.outcome.classList.toggle('bad', failed);
      this.listeners.changed();
    };
    work.then(
      (text) => show(text, false),
      (error: unknown) => show(messageOf(error), true),
    );
  }
}
