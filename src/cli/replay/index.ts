import { statSync } from 'node:fs';
import { adaptive } from '../../../middleware/index.js';
import { parseLevels } from '../../config/levels-string.js';
import { toChoice } from '../../util/options.js';
import { ExitCode, parseCommandLine, UsageError, type Command } from '../command.js';
import { LogFile } from '../input/log-file.js';
import { paletteFor } from '../terminal.js';
import { loadSettings, settingsOf } from './configuration.js';
import { OutFile } from './out-file.js';
import { replay } from './replay.js';
import { jsonReporter } from './summary.js';
import { textReporter } from './text-report.js';

const HELP = `
Usage: logweir replay FILE [options]

Runs a JSON-lines log of logweir, pino, winston or zap through a configuration's middleware, on the log's own
clock, and reports what would have happened. It opens none of the configuration's outputs, and alerts go nowhere.
FILE may be compressed with gzip, and - is stdin.

Options:
  --config MODULE   a module that exports a configuration or calls configure(); the default is a bare adaptive()
  --levels STRING   levels above the configuration's, such as '*=warn,shop.db=debug'
  --out FILE        write the lines that would have been logged, as JSON; - is stdout
  --json            print the report as JSON
  --dates dmy|mdy   whether the day or the month is first in a date such as 01/02/2026

Examples:
  logweir replay outage.log.gz
  logweir replay outage.log --config logging.js --out would-have-been.log
  kubectl logs shop | logweir replay - --config logging.js --json
`;

const OPTIONS = {
  config: { type: 'string' },
  levels: { type: 'string' },
  out: { type: 'string' },
  json: { type: 'boolean' },
  dates: { type: 'string' },
} as const;

/** `logweir replay`. */
export const replayCommand: Command = {
  name: 'replay',
  summary: 'show what a configuration would have done with a recorded log',
  help: HELP,
  async run(args) {
    const { values, positionals } = parseCommandLine(args, OPTIONS, 1);
    const [path] = positionals;
    if (path === undefined) throw new UsageError('name a log file, or - for stdin');
    const { config } = values;
    const dates = values.dates === undefined ? undefined : toChoice(values.dates, ['dmy', 'mdy'] as const, '--dates');
    const levels = parseLevels(values.levels ?? '', 'environment', '--levels');
    const configured = config === undefined ? settingsOf({ middleware: [adaptive()] }) : await loadSettings(config);
    const settings = { ...configured, rules: [...configured.rules, ...levels] };

    const log = await LogFile.open(path);
    const inputs = config === undefined ? [log.stats] : [log.stats, statSync(config)];
    const out = values.out === undefined ? undefined : await OutFile.open(values.out, inputs);
    const screen = values.out === '-' ? process.stderr : process.stdout;
    const reporter = values.json ? jsonReporter() : textReporter(paletteFor(screen));
    await replay({ log, dates, settings, out, reporter, screen });
    return ExitCode.ok;
  },
};
