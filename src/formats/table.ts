import type { Format } from '../core/contracts/sink.js';
import { badValue } from '../util/errors.js';
import { checkOptions, toBoolean, toChoice, toCount, toList } from '../util/options.js';
import { defineFormat } from './format.js';
import { FORMAT_OPTIONS, toLayout, type FormatOptions, type Layout } from './layout.js';
import { LOGFMT } from './logfmt.js';
import { safeText } from './text/escape.js';
import { textEncoder, type Line } from './text/line.js';
import { checkKeys, flatPairs, valueText, type Syntax } from './text/pairs.js';
import { clip, pad, widthOf } from './text/width.js';

/** One column of `table`. */
export interface TableColumn {
  /** The key of a part of the line, such as `time` or `msg`, or of a field. A dot leads into an object. */
  readonly key: string;
  /** Its fixed width, to which longer values are cut. Without one it widens with its values, and cuts none. */
  readonly width?: number;
  /** The side that values keep to: `left`. */
  readonly align?: 'left' | 'right';
}

/** Options of `table`. */
export interface TableOptions extends FormatOptions {
  /** The columns, in order. The default is the time, level, logger and message. */
  readonly columns?: readonly (string | TableColumn)[];
  /** Whether what has no column follows as `key=value` pairs. It does by default only if `columns` is not given. */
  readonly rest?: boolean;
}

/** A column without a width starts wide enough for most values, and one huge value does not widen it for good. */
const FIRST_WIDTH = 12;
const MAX_AUTO_WIDTH = 48;
const MAX_WIDTH = 1000;
const GAP = '  ';
const MISSING = '-';

const CELLS: Syntax = { ...LOGFMT, value: valueText };

/**
 * Chosen fields as aligned columns, one line per entry.
 *
 * @example table({ columns: ['time', 'level', { key: 'duration_ms', width: 8, align: 'right' }, 'msg'] });
 */
export function table(options: TableOptions = {}): Format {
  checkOptions(options, [...FORMAT_OPTIONS, 'columns', 'rest'], 'table');
  const layout = toLayout(options, 'table');
  checkKeys(layout, CELLS, 'table');
  const { time, level, logger, message } = layout.keys;
  const usual = [time, level, logger, message].filter((key) => key !== undefined);
  const columns = toList(options.columns ?? usual, 'table: columns').map(toColumn);
  if (options.columns?.length === 0) throw badValue('table: columns', 'a list of at least one key', options.columns);
  const rest = toBoolean(options.rest ?? options.columns === undefined, 'table: rest');
  return defineFormat(() => textEncoder(layout, rowRenderer(columns, rest, layout)));
}

function toColumn(given: unknown, index: number): TableColumn {
  const where = `table: columns[${String(index)}]`;
  const column: unknown = typeof given === 'string' ? { key: given } : given;
  checkOptions(column, ['key', 'width', 'align'], where);
  const { key, width, align = 'left' } = column as Partial<Record<keyof TableColumn, unknown>>;
  if (typeof key !== 'string' || key === '') throw badValue(`${where}.key`, 'a key', key);
  const cells = width === undefined ? undefined : toCount(width, `${where}.width`);
  if (cells !== undefined && cells > MAX_WIDTH) throw badValue(`${where}.width`, `at most ${String(MAX_WIDTH)}`, width);
  return { key, width: cells, align: toChoice(align, ['left', 'right'] as const, `${where}.align`) };
}

function rowRenderer(columns: readonly TableColumn[], rest: boolean, layout: Layout): (line: Line) => string {
  const { keys } = layout;
  const firstWidth = (key: string): number =>
    key === keys.level ? widthOf(String(layout.level(50))) : key === keys.time ? 0 : FIRST_WIDTH;
  const widths = columns.map(({ key, width }) => width ?? firstWidth(key));

  return (line) => {
    const pairs = flatPairs(line, layout, CELLS);
    const row = columns.map(({ key, width, align }, index) => {
      const text = pairs.get(CELLS.key(key)) ?? wholeField(line, key) ?? '';
      const cell = key === keys.level ? text : clip(safeText(text), width ?? Infinity);
      if (width === undefined) widths[index] = Math.max(widths[index] ?? 0, Math.min(widthOf(cell), MAX_AUTO_WIDTH));
      return pad(cell === '' ? MISSING : cell, widths[index] ?? 0, align);
    });
    const others = rest ? otherPairs(pairs, columns, keys.level) : line.truncated ? ['truncated=true'] : [];
    return [...row, others.join(' ')].join(GAP).trimEnd();
  };
}

/** A column may name an object as a whole, and the message by the name that it has in `keys`. */
function wholeField({ fields, message }: Line, key: string): string | undefined {
  const value = fields.get(key);
  return value !== undefined ? valueText(value) : key === 'message' ? message : undefined;
}

function otherPairs(pairs: Map<string, string>, columns: readonly TableColumn[], levelKey?: string): string[] {
  const shown = columns.map(({ key }) => `${CELLS.key(key)}.`);
  const quoted = (text: string): string => (text === 'null' ? text : LOGFMT.value(text));
  return [...pairs]
    .filter(([key]) => !shown.some((start) => `${key}.`.startsWith(start)))
    .map(([key, text]) => `${key}=${key === levelKey ? text : quoted(text)}`);
}
