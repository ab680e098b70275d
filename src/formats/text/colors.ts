import { levelIndex } from '../../core/levels.js';
import { platform } from '../../platform/index.js';

type Paint = (text: string) => string;

/** Ways to colour text. In a plain palette each gives its text back. */
export interface Palette extends Readonly<
  Record<'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'blue' | 'cyan', Paint>
> {
  readonly colored: boolean;
  /** Paints in the colour of a level. */
  readonly level: (level: number, text: string) => string;
}

const LEVEL_COLORS = [90, 36, 32, 33, 31, 35];

export function palette(colored: boolean): Palette {
  const paint =
    (on: number, off = 39): Paint =>
    (text) =>
      colored && text !== '' ? `\x1b[${String(on)}m${text}\x1b[${String(off)}m` : text;
  const levels = LEVEL_COLORS.map((color) => paint(color));
  return {
    colored,
    bold: paint(1, 22),
    dim: paint(2, 22),
    red: paint(31),
    green: paint(32),
    yellow: paint(33),
    blue: paint(34),
    cyan: paint(36),
    level: (level, text) => levels[levelIndex(level)]?.(text) ?? text,
  };
}

/** Whether to colour when nobody said. As in Node itself, `FORCE_COLOR` beats `NO_COLOR`, which beats the terminal. */
export function wantsColor(terminal: boolean): boolean {
  const [FORCE_COLOR, NO_COLOR = '', TERM] = ['FORCE_COLOR', 'NO_COLOR', 'TERM'].map((name) => platform.env(name));
  if (FORCE_COLOR !== undefined) return !['0', 'false'].includes(FORCE_COLOR.toLowerCase());
  return terminal && NO_COLOR === '' && TERM !== 'dumb';
}
