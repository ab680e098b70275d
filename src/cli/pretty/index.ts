import { Level, toLevel } from '../../core/levels.js';
import { matchLoggers, ROOT } from '../../core/patterns.js';
import { freeName } from '../../core/values/objects.js';
import { palette } from '../../formats/text/colors.js';
import { toChoice } from '../../util/options.js';
import { ExitCode, parseCommandLine, UsageError, type Command } from '../command.js';
import { requestOf } from '../input/fields.js';
import type { Item } from '../input/items.js';
import { INPUT_HELP, INPUT_OPTIONS, Log, placeText } from '../input/log.js';
import { problemText } from '../input/problems.js';
import { Readings } from '../input/readings.js';
import type { LogRecord, ReadRecord } from '../input/record.js';
import { isRecord } from '../input/unwrapper.js';
import { paletteFor, print, safeText, type Palette } from '../terminal.js';
import { recordRenderer } from './record-renderer.js';

const HELP = `
Usage: logweir pretty [FILE...] [options]

Shows a log for a person, and passes the lines that are not entries through. Without FILE it reads stdin.

Options:
  --level LEVEL       only entries at this level or above
  --logger PATTERNS   only these loggers and those below them, such as 'shop,-shop.cache'
  --trace ID          only entries of this trace; the start of the id will do
  --request ID        only entries of this request
  --entries-only      leave out the lines that are not entries
  --source            show the pod, service or file that each entry came from
  --time clock|iso    the local time of day (the default), or the date and time in UTC
  --color, --no-color colour or not, whatever the terminal, NO_COLOR and FORCE_COLOR say
${INPUT_HELP}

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
  source: { type: 'boolean' },
  time: { type: 'string', default: 'clock' },
  color: { type: 'boolean' },
  'no-color': { type: 'boolean' },
  ...INPUT_OPTIONS,
} as const;

// eslint-disable-next-line no-control-regex -- another program's colours
const COLOR_OR_TAB = /(\x1b\[[\d;]*m|\t)/;

/** `logweir pretty`. */
export const prettyCommand: Command = {
  name: 'pretty',
  summary: 'show a log for a person',
  help: HELP,
  async run(args) {
    const { values, positionals } = parseCommandLine(args, OPTIONS);
    const wanted = toFilter(values);
    const paint = values['no-color'] ? palette(false) : values.color ? palette(true) : paletteFor(process.stdout);
    const render = recordRenderer(paint, { time: toChoice(values.time, ['clock', 'iso'] as const, '--time') });
    if (positionals.length === 0 && process.stdin.isTTY) throw new UsageError('name a file, or pipe a log in');

    const log = new Log(positionals.length > 0 ? positionals : ['-'], values);
    const readings = new Readings();
    let firstProblem: string | undefined;

    function show(item: Item): string {
      const { found } = item;
      if (isRecord(found)) {
        readings.add(found.reading);
        return wanted(found) ? render(values.source ? withSource(found, item) : found) : '';
      }
      if (found.problem) firstProblem ??= `${placeText(log.placeOf(item))}: ${problemText(found.problem)}`;
      if (values['entries-only']) return '';
      return (
        found.text
          .split('\n')
          .map((line) => otherText(line, paint))
          .join('\n') + (item.continues ? '' : '\n')
      );
    }

    for await (const items of log.batches(true)) await print(items.map(show).join(''));
    const warnings = [...log.warnings, ...readings.unused(log.keys)];
    if (readings.list().length === 0) {
      warnings.push(`no line of ${log.name} was a log entry; ${firstProblem ?? 'there is nothing in it'}`);
    }
    for (const warning of warnings) await print(`logweir pretty: ${safeText(warning)}\n`, process.stderr);
    if (log.failure !== undefined) throw log.failure;
    return ExitCode.ok;
  },
};

function withSource(record: ReadRecord, { file }: Item): LogRecord {
  const { fields, outer } = record;
  const key = fields.has('source') ? freeName('source', (name) => fields.has(name)) : 'source';
  return { ...record, fields: new Map([[key, outer.source ?? file.name], ...fields]) };
}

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
