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
