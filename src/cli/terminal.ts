import { once } from 'node:events';
import { palette, wantsColor, type Palette } from '../formats/text/colors.js';
import { safeText } from '../formats/text/escape.js';
import { pad, widthOf } from '../formats/text/width.js';

export { safeText, type Palette };

/** A table's cell. Text is made safe, and painted after that; a number stands at the right of its column. */
export type Cell = string | number | { readonly text: string | number; readonly paint: (text: string) => string };

/** The colours for a stream, which are none unless it is a terminal or `FORCE_COLOR` is set. */
export function paletteFor(stream: { readonly isTTY?: boolean }): Palette {
  return palette(wantsColor(stream.isTTY === true));
}

/** A number with its thousands marked, alike in every locale. */
export function numberText(number: number): string {
  return number.toLocaleString('en-US');
}

/** Rows as aligned columns under `headings`, if there are any. Every line ends with a newline. */
export function table(headings: readonly string[], rows: readonly (readonly Cell[])[], paint: Palette): string {
  const widths: number[] = [];
  const numeric = new Set<number>();
  const show = (cell: Cell, column: number): string => {
    const value = typeof cell === 'object' ? cell.text : cell;
    const text = typeof value === 'number' ? numberText(value) : safeText(value);
    if (typeof value === 'number') numeric.add(column);
    widths[column] = Math.max(widths[column] ?? 0, widthOf(text));
    return typeof cell === 'object' ? cell.paint(text) : text;
  };
  const top = headings.length > 0 ? [headings.map((text) => ({ text, paint: paint.dim }))] : [];
  const align = (text: string, column: number): string =>
    pad(text, widths[column] ?? 0, numeric.has(column) ? 'right' : 'left');
  return [...top, ...rows]
    .map((row) => row.map(show))
    .map((row) => `${row.map(align).join('  ').trimEnd()}\n`)
    .join('');
}

/** Writes, and waits for 'drain' if the stream's buffer is full. */
export async function print(text: string | Uint8Array, to: NodeJS.WriteStream = process.stdout): Promise<void> {
  if (!to.write(text)) await once(to, 'drain');
}
