import { adaptive } from '../../../middleware/index.js';
import { parseLevels } from '../../config/levels-string.js';
import { statOf } from '../../util/stat.js';
import { ExitCode, parseCommandLine, UsageError, type Command } from '../command.js';
import { INPUT_HELP, INPUT_OPTIONS, Log } from '../input/log.js';
import { paletteFor } from '../terminal.js';
import { loadSettings, settingsOf } from './configuration.js';
import { OutFile } from './out-file.js';
import { replay } from './replay.js';
import { jsonReporter } from './summary.js';
import { textReporter } from './text-report.js';

const HELP = `
Usage: logweir replay FILE... [options]

Runs a log through a configuration's middleware, on the log's own clock, and reports what would have happened.
It opens none of the configuration's outputs, and alerts go nowhere.

Options:
  --config MODULE   a module that exports a configuration or calls configure(); the default is a bare adaptive()
  --levels STRING   levels above the configuration's, such as '*=warn,shop.db=debug'
  --out FILE        write the lines that would have been logged, as JSON; - is stdout
  --json            print the report as JSON
${INPUT_HELP}

Examples:
  logweir replay app.log*
  logweir replay outage.log --config logging.js --out would-have-been.log
  kubectl logs shop | logweir replay - --config logging.js --json
`;

const OPTIONS = {
  config: { type: 'string' },
  levels: { type: 'string' },
  out: { type: 'string' },
  json: { type: 'boolean' },
  ...INPUT_OPTIONS,
} as const;

/** `logweir replay`. */
export const replayCommand: Command = {
  name: 'replay',
  summary: 'show what a configuration would have done with a recorded log',
  help: HELP,
  async run(args) {
    const { values, positionals } = parseCommandLine(args, OPTIONS);
    if (positionals.length === 0) throw new UsageError('name a log file, or - for stdin');
    const { config } = values;
    const levels = parseLevels(values.levels ?? '', 'environment', '--levels');
    const configured = config === undefined ? settingsOf({ middleware: [adaptive()] }) : await loadSettings(config);
    const settings = { ...configured, rules: [...configured.rules, ...levels] };

    const log = new Log(positionals, values);
    const inputs = [...log.files.map(({ stats }) => stats), ...(config === undefined ? [] : [statOf(config)])];
    const out = values.out === undefined ? undefined : await OutFile.open(values.out, inputs);
    const screen = values.out === '-' ? process.stderr : process.stdout;
    const reporter = values.json ? jsonReporter() : textReporter(paletteFor(screen));
    await replay({ log, settings, out, reporter, screen });
    return ExitCode.ok;
  },
};
