import type { LoggerActivity } from '../../protocol/method-types.js';

const SVG = 'http://www.w3.org/2000/svg';
const STEP = 5;
const HEIGHT = 20;

/** A bar for each step of a logger's entries, on a scale of its own, with its errors drawn over them. */
export function chart({ entries, errors }: Pick<LoggerActivity, 'entries' | 'errors'>): SVGElement {
  const most = Math.max(1, ...entries);
  const bars = (counts: readonly number[], className: string): SVGElement => {
    const path = document.createElementNS(SVG, 'path');
    const strokes = counts.map((count, index) => {
      // One error among thousands of entries must still show.
      const height = Math.max(2, Math.round((count / most) * HEIGHT));
      return count === 0 ? '' : `M${String((index + 0.5) * STEP)} ${String(HEIGHT)}v-${String(height)}`;
    });
    path.setAttribute('class', className);
    path.setAttribute('d', strokes.join(''));
    return path;
  };
  const total = (counts: readonly number[]): string => String(counts.reduce((sum, count) => sum + count, 0));
  const svg = document.createElementNS(SVG, 'svg');
  svg.setAttribute('viewBox', `0 0 ${String(entries.length * STEP)} ${String(HEIGHT)}`);
  svg.setAttribute('role', 'img');
  svg.setAttribute('aria-label', `${total(entries)} entries, ${total(errors)} errors`);
  svg.append(bars(entries, 'entries'), bars(errors, 'errors'));
  return svg;
}
