import { Level, toLevel } from '../../core/levels.js';
import { matchLoggers, ROOT } from '../../core/patterns.js';
import { palette } from '../../formats/text/colors.js';
import { toChoice } from '../../util/options.js';
import { ExitCode, parseCommandLine, UsageError, type Command } from '../command.js';
import { requestOf } from '../input/fields.js';
import { LogFile } from '../input/log-file.js';
import type { TextLine } from '../input/line-splitter.js';
import { parseObject } from '../input/object.js';
import { toRecord, type LogRecord } from '../input/record.js';
import { TimeReader } from '../input/times.js';
import { paletteFor, print, safeText, type Palette } from '../terminal.js';
import { recordRenderer } from './record-renderer.js';

const HELP = `
Usage: logweir pretty [FILE] [options]

Shows a JSON-lines log of logweir, pino, winston or zap for a person, and passes other lines through.
FILE may be compressed with gzip. Without FILE, or with -, it reads stdin.

Options:
  --level LEVEL       only entries at this level or above
  --logger PATTERNS   only these loggers and those below them, such as 'shop,-shop.cache'
  --trace ID          only entries of this trace; the start of the id will do
  --request ID        only entries of this request
  --entries-only      leave out the lines that are not entries
  --time clock|iso    the local time of day (the default), or the date and time in UTC
  --color, --no-color colour or not, whatever the terminal, NO_COLOR and FORCE_COLOR say

Examples:
  node app.js | logweir pretty
  logweir pretty app.log.gz --level warn --logger shop.db
  logweir pretty app.log --trace 4bf92f35 --time iso
`;

const OPTIONS = {
  level: { type: 'string' },
  logger: { type: 'string', multiple: true },
  trace: { type: 'string' },
  request: { type: 'string' },
  'entries-only': { type: 'boolean' },
  time: { type: 'string', default: 'clock' },
  color: { type: 'boolean' },
  'no-color': { type: 'boolean' },
} as const;

// eslint-disable-next-line no-control-regex -- another program's colours
const COLOR_OR_TAB = /(\x1b\[[\d;]*m|\t)/;

/** `logweir pretty`. */
export const prettyCommand: Command = {
  name: 'pretty',
  summary: 'show a JSON-lines log for a person',
  help: HELP,
  async run(args) {
    const { values, positionals } = parseCommandLine(args, OPTIONS, 1);
    const wanted = toFilter(values);
    const paint = values['no-color'] ? palette(false) : values.color ? palette(true) : paletteFor(process.stdout);
    const render = recordRenderer(paint, { time: toChoice(values.time, ['clock', 'iso'] as const, '--time') });
    const times = new TimeReader();
    if (positionals.length === 0 && process.stdin.isTTY) throw new UsageError('name a file, or pipe a log in');

    function show(line: TextLine): string {
      const object = line.piece === undefined ? parseObject(line.text) : undefined;
      const record = object && toRecord(object, times);
      if (record !== undefined) return wanted(record) ? render(record) : '';
      return values['entries-only'] ? '' : otherText(line.text, paint) + (line.piece === 'earlier' ? '' : '\n');
    }

    const log = await LogFile.open(positionals[0] ?? '-');
    for await (const lines of log.batches()) await print(lines.map(show).join(''));
    if (log.warning !== undefined) await print(`logweir pretty: ${log.warning}\n`, process.stderr);
    if (log.failure !== undefined) throw log.failure;
    return ExitCode.ok;
  },
};

interface Filters {
  readonly level?: string | undefined;
  readonly logger?: string[] | undefined;
  readonly trace?: string | undefined;
  readonly request?: string | undefined;
}

function toFilter({ level, logger, trace, request }: Filters): (record: LogRecord) => boolean {
  const minLevel = toLevel(level ?? Level.all, '--level');
  const covers = matchLoggers(logger?.join(',') ?? '*', '--logger');
  const start = trace?.trim().toLowerCase();
  const inTrace = (id: unknown): boolean =>
    start === undefined || (typeof id === 'string' && id.toLowerCase().startsWith(start));
  return (record) =>
    record.level >= minLevel &&
    covers(record.logger ?? ROOT) &&
    inTrace(record.fields.get('trace_id')) &&
    (request === undefined || requestOf(record.fields) === request);
}

/** A line that is no entry keeps its tabs, and its colours if colour is on. No other control reaches the terminal. */
function otherText(text: string, { colored }: Palette): string {
  const pieces = text.split(COLOR_OR_TAB);
  const shown = pieces.map((piece, index) =>
    index % 2 === 0 ? safeText(piece) : piece === '\t' || colored ? piece : '',
  );
  return shown.join('') + (colored && text.includes('\x1b') ? '\x1b[0m' : '');
}
