import type { Format } from '../../core/contracts/sink.js';
import { checkOptions, toBoolean } from '../../util/options.js';
import { defineFormat } from '../format.js';
import { FORMAT_OPTIONS, type FormatOptions } from '../layout.js';
import { palette, wantsColor } from '../text/colors.js';
import { textEncoder } from '../text/line.js';
import { prettyLayout, prettyRenderer } from './render.js';

/**
 * Entries for a person: the time of day, the level, the message and short fields on one line, then errors and long
 * values in indented rows. Unless `color` is given, it colours on a terminal and heeds `NO_COLOR` and `FORCE_COLOR`.
 *
 * Request and trace ids come last. They are dim, as are the stack frames of Node and of packages.
 *
 * Colour covers the whole line. The first of these that is set decides:
 *
 * - The option `color`.
 * - `FORCE_COLOR`: on, unless it is `0` or `false`.
 * - `NO_COLOR` or `TERM=dumb`: off.
 * - Otherwise it is on if the output is a terminal.
 *
 * @example configure({ outputs: [{ to: stderr(), format: pretty({ level: 'short' }) }] });
 */
export function pretty(options: FormatOptions = {}): Format {
  checkOptions(options, FORMAT_OPTIONS, 'pretty');
  const color = options.color === undefined ? undefined : toBoolean(options.color, 'pretty: color');
  const layout = prettyLayout(options);
  return defineFormat(({ terminal }) =>
    textEncoder(layout, prettyRenderer(layout, palette(color ?? wantsColor(terminal)))),
  );
}
