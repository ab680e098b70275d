import { toLayout, type FormatOptions, type Layout } from '../layout.js';
import type { Palette } from '../text/colors.js';
import { safeLines, safeText } from '../text/escape.js';
import type { Line } from '../text/line.js';
import { framesOf } from './errors.js';
import { Rows } from './rows.js';

const INDENT = '    ';

/** The shared options with the defaults that suit a person. Colour is the palette's business. */
export function prettyLayout(options: FormatOptions): Layout<string> {
  const { time = 'clock', level = 'upper', durations = 'text' } = options;
  return toLayout({ ...options, time, level, durations, color: false }, 'pretty');
}

/** Lays out entries for a person: what is short on the first line, and what is not in indented rows below it. */
export function prettyRenderer(layout: Layout<string>, paint: Palette): (line: Line) => string {
  const { keys } = layout;
  const newline = layout.lineEnding === '\r\n' ? '\r\n' : '\n';
  const levelWidth = String(layout.level(50)).length;

  function heading({ time, level, logger }: Line): string[] {
    const words: string[] = [];
    if (keys.time !== undefined && time !== undefined) words.push(paint.dim(safeText(String(layout.time(time)))));
    if (keys.level !== undefined) words.push(paint.level(level, String(layout.level(level)).padEnd(levelWidth)));
    if (keys.logger !== undefined && logger !== undefined) words.push(paint.blue(`${safeText(logger)}:`));
    return words;
  }

  return (line) => {
    const rows = new Rows(paint, newline);
    const [first = '', ...more] = keys.message === undefined ? [] : safeLines(line.message.trimEnd());
    const { pairs, blocks } = rows.split(line.truncated ? [...line.fields, ['truncated', true]] : line.fields);
    const caller = keys.caller === undefined || line.caller === undefined ? '' : `(${safeText(line.caller)})`;
    const details = joined([pairs, paint.dim(caller)], ' ');

    for (const row of more) rows.add(INDENT, paint.bold(row));
    if (more.length > 0 && details !== '') rows.add(INDENT, details);
    rows.members(INDENT, blocks);
    if (keys.stack !== undefined && line.stack !== undefined) {
      rows.add(INDENT, paint.dim(`${safeText(keys.stack)}:`));
      rows.frames(INDENT + INDENT, framesOf(line.stack));
    }
    const summary = joined([paint.bold(first), more.length > 0 ? '' : details], '  ');
    return joined([...heading(line), summary], ' ') + rows.text;
  };
}

function joined(pieces: readonly string[], gap: string): string {
  return pieces.filter(Boolean).join(gap);
}
