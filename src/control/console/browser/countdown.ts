import { spanText } from '../../client/wording.js';
import { element, setText } from './dom.js';

/** The service's clock minus this page's. The operator's system clock may be off by a minute. */
let offset = 0;

export function followServiceClock(now: number): void {
  offset = now - performance.now();
}

/** The time until `ends`, which keeps itself up to date. */
export function countdown(ends: number): HTMLElement {
  const shown = element('span', 'countdown', timeLeft(ends));
  shown.dataset.ends = String(ends);
  return shown;
}

export function runCountdowns(): void {
  setInterval(() => {
    for (const shown of document.querySelectorAll<HTMLElement>('[data-ends]')) {
      setText(shown, timeLeft(Number(shown.dataset.ends)));
    }
  }, 500);
}

function timeLeft(ends: number): string {
  return spanText(ends - offset - performance.now());
}
