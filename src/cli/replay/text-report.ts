import { ENTRY_LEVELS, Level, type EntryLevelName } from '../../core/levels.js';
import { durationText } from '../../formats/layout.js';
import { prettyLayout, prettyRenderer } from '../../formats/pretty/render.js';
import { clip } from '../../formats/text/width.js';
import { placeText } from '../input/log.js';
import { PARTS } from '../input/shapes.js';
import { numberText, safeText, table, type Cell, type Palette } from '../terminal.js';
import type { LevelCounts, Reporter, Summary } from './summary.js';

const MAX_LOGGERS = 50;
const MAX_KINDS = 10;
const MAX_FAILURES = 50;
const MAX_SHAPES = 10;

const total = (counts: LevelCounts): number => Object.values(counts).reduce((sum, count) => sum + count, 0);
const counted = (count: number, one: string, many = `${one}s`): string =>
  `${numberText(count)} ${count === 1 ? one : many}`;
const entries = (count: number): string => counted(count, 'entry', 'entries');

/** The text report: the timeline, the loggers, the failures, then the summary, which stays on screen at the end. */
export function textReporter(paint: Palette): Reporter {
  const render = prettyRenderer(prettyLayout({ time: 'iso' }), paint);
  const heading = (title: string): string => `${paint.bold(title)}\n`;
  const kinds = new Map<string, number>();
  let opening = heading('Timeline');
  return {
    notice({ time, line, file, level, message, fields }) {
      const head = { time: Date.parse(time), level: Level[level], logger: undefined, message };
      const caller = line === null ? 'the log ends here' : placeText({ file, line });
      // One line a notice keeps the timeline readable. Lists and objects are in --json and --out.
      const single = Object.entries(fields).filter(([, value]) => typeof value !== 'object');
      const facts = { fields: new Map(single), stack: undefined, truncated: false };
      const text = `${opening}${render({ ...head, caller, ...facts })}\n`;
      if (kinds.size < MAX_KINDS || kinds.has(message)) kinds.set(message, (kinds.get(message) ?? 0) + 1);
      opening = '';
      return text;
    },
    end(summary) {
      const warnings = warningsOf(summary).map((warning) => `${paint.yellow(safeText(warning))}\n`);
      return [
        opening === '' ? '' : `${opening}No notices: nothing was raised, alerted on or reported.\n`,
        heading('Entries') + loggerTable(summary, paint),
        ...(summary.failures.length > 0 ? [heading('Failures') + failureTable(summary, paint)] : []),
        ...(summary.shapes.length > 0 ? [heading('Read as') + shapeTable(summary, paint)] : []),
        heading('Summary') + table([], outcome(summary, kinds), paint),
        ...(warnings.length > 0 ? [heading('Warnings') + warnings.join('')] : []),
      ].join('\n');
    },
  };
}

/** The loggers with the most errors first, then those with the most warnings, then the busiest. */
function loggerTable({ loggers, read, written }: Summary, paint: Palette): string {
  const levels = ENTRY_LEVELS.filter((level) => read[level] + written[level] > 0 || Level[level] >= Level.info);
  const cell = (level: EntryLevelName, count: number): Cell => ({
    text: count,
    paint: count === 0 ? paint.dim : Level[level] >= Level.warn ? (text) => paint.level(Level[level], text) : String,
  });
  const cells = (counts: LevelCounts): Cell[] => [...levels.map((level) => cell(level, counts[level])), total(counts)];
  const sorted = Object.entries(loggers).sort(
    ([, { read: a }], [, { read: b }]) =>
      b.fatal + b.error - a.fatal - a.error || b.warn - a.warn || total(b) - total(a),
  );
  const rows = sorted.slice(0, MAX_LOGGERS).map(([name, it]) => [...cells(it.read), total(it.written), name]);
  const more = sorted.length - rows.length;
  const blanks = [...levels, 'total', 'written'].map(() => '');
  if (more > 0)
    rows.push([...blanks, { text: `… and ${numberText(more)} more, which --json lists`, paint: paint.dim }]);
  rows.push([...cells(read), total(written), { text: 'all loggers', paint: paint.bold }]);
  if (levels.some((level) => read[level] !== written[level])) {
    rows.push([...cells(written), '', { text: 'of these, written', paint: paint.bold }]);
  }
  return table([...levels, 'total', 'written', 'logger'], rows, paint);
}

function failureTable({ failures }: Summary, paint: Palette): string {
  const rows = failures.slice(0, MAX_FAILURES).map(({ id, name, reason, count, from, to, stories }) => {
    const times = [from, to].map((time) => time.replace(/\.\d+Z$/, 'Z'));
    return [count, ...(stories ? [stories.written, stories.withheld] : []), ...times, id, reason, name];
  });
  const headings = ['count', ...(failures[0]?.stories ? ['stories', 'withheld'] : []), 'first', 'last', 'id', 'reason'];
  return table([...headings, 'kind'], rows, paint) + leftOut(failures.length - rows.length, paint);
}

/** What was taken for each part of a line. */
function shapeTable({ shapes }: Summary, paint: Palette): string {
  const rows = shapes
    .slice(0, MAX_SHAPES)
    .map((reading) => [
      reading.count,
      ...PARTS.map((part) => clip(reading[part] ?? '(none)', 60)),
      [reading.shape, ...reading.wrappers.toReversed()].join(' in '),
    ]);
  return table(['entries', ...PARTS, 'shape'], rows, paint) + leftOut(shapes.length - rows.length, paint);
}

function leftOut(more: number, paint: Palette): string {
  return more > 0 ? `${paint.dim(`… and ${numberText(more)} more, which --json lists`)}\n` : '';
}

function outcome(summary: Summary, kinds: ReadonlyMap<string, number>): Cell[][] {
  const { from, to, read, written, hidden, raised, released, dropped, notices, raises, earlierNotices } = summary;
  const loggers = counted(Object.keys(summary.loggers).length, 'logger');
  const span = from === null || to === null ? '' : `${from} to ${to}, ${spanText(Date.parse(to) - Date.parse(from))}`;
  const extras = [
    raised > 0 ? `, ${numberText(raised)} of them through a raise` : '',
    released > 0 ? `, ${numberText(released)} of them released` : '',
  ];
  const drops = Object.entries(dropped).map(([reason, count]) => `${numberText(count)} by ${reason}`);
  const rows = [
    ['log', span],
    ['read', `${entries(total(read))} of ${loggers}`],
    ['put in order', clip(summary.reordered.join(', '), 200)],
    ['hidden', hidden > released ? `${entries(hidden - released)} below their logger's level` : ''],
    ['dropped', drops.join(', ')],
    ['written', `${entries(total(written))}${extras.join('')}`],
    ['notices', numberText(notices)],
    ...[...kinds].map(([message, count]) => ['', `  ${numberText(count)} × ${clip(message, 80)}`]),
    ['still raised', raises.map(({ pattern }) => pattern).join(', ')],
    ['left out', earlierNotices > 0 ? `${counted(earlierNotices, 'notice')} that the log already had` : ''],
  ];
  return rows.filter(([, text]) => text !== '');
}

function warningsOf({ read, shapes, unreadable, untimed, outOfOrder, troubles }: Summary): string[] {
  const warnings = total(read) === 0 ? ['The log has no entries.'] : [];
  if (shapes.length > 0 && shapes.every(({ message }) => message === null)) {
    warnings.push('No entry has a message. Name its key with --keys message=KEY.');
  }
  if (unreadable.count > 0) {
    const which = unreadable.count > unreadable.first.length ? '. The first of them' : '';
    for (const remedy of new Set(unreadable.first.map((it) => it.remedy)))
      warnings.push(`To read more lines, ${remedy}.`);
    warnings.push(`${counted(unreadable.count, 'line')} could not be read${which}:`);
    warnings.push(...unreadable.first.map((it) => `  ${placeText(it)}: ${it.reason}`));
  }
  if (untimed > 0 && untimed < total(read)) {
    warnings.push(`${entries(untimed)} had no time, so the clock stood still for them.`);
  }
  if (outOfOrder.count > 0) {
    const most = `by up to ${spanText(outOfOrder.mostMs)} (${placeText(outOfOrder)})`;
    warnings.push(`${entries(outOfOrder.count)} came out of order, ${most}. The clock did not go back for them.`);
  }
  return [...warnings, ...troubles];
}

/** Such as `9m 7s`: the two largest units. */
function spanText(milliseconds: number): string {
  if (milliseconds < 60_000) return durationText(milliseconds);
  const seconds = Math.floor(milliseconds / 1000);
  const parts = [seconds / 86_400, (seconds / 3600) % 24, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  const largest = parts.findIndex((part) => part > 0);
  return [largest, largest + 1].map((unit) => `${String(parts[unit])}${'dhms'.charAt(unit)}`).join(' ');
}
