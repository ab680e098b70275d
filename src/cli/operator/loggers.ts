import { labelsText, settingText, spanText } from '../../control/client/wording.js';
import type { LoggersResult } from '../../control/protocol/method-types.js';
import { thresholdName } from '../../core/levels.js';
import { parseCommandLine, type Command } from '../command.js';
import { table, type Palette } from '../terminal.js';
import { CONNECTION_HELP, CONNECTION_OPTIONS } from './connection.js';
import { callEach } from './remote-call.js';

const HELP = `
Usage: logweir loggers [PATTERN] [options]

Lists a running service's loggers: each one's level, where that came from, when it ends, and its other labels.
Below them are the overrides that apply only in some requests and jobs.

Options:
  --label NAME      only the loggers that have this label${CONNECTION_HELP}

Examples:
  logweir loggers --url http://127.0.0.1:9230
  logweir loggers 'shop.*' --json
`;

/** `logweir loggers`. */
export const loggersCommand: Command = {
  name: 'loggers',
  summary: "list a running service's loggers and their levels",
  help: HELP,
  run(args) {
    const { values, positionals } = parseCommandLine(args, { ...CONNECTION_OPTIONS, label: { type: 'string' } }, 1);
    return callEach(values, {
      command: 'loggers',
      call: (client) => client.loggers({ pattern: positionals[0], label: values.label }),
      show,
    });
  },
};

function show({ loggers, scoped = [], now }: LoggersResult, paint: Palette): string {
  if (loggers.length === 0) return 'no logger has this label\n';
  const ends = (expiresAt: number | undefined): string =>
    expiresAt === undefined ? '' : `in ${spanText(expiresAt - now)}`;
  const rows = loggers.map((logger) => {
    const { name, level, labels, mixed } = logger;
    const { layer = 'default', pattern = '*', expiresAt } = labels.level ?? {};
    return [
      name,
      {
        text: thresholdName(level) + (mixed ? ' (in some workers)' : ''),
        paint: (text: string) => paint.level(level, text),
      },
      layer === 'default' ? layer : `${layer} (${pattern})`,
      ends(expiresAt),
      labelsText(logger),
    ];
  });
  const levels = table(['LOGGER', 'LEVEL', 'FROM', 'ENDS', 'LABELS'], rows, paint);
  const overrides = scoped.map((one) => [one.pattern, settingText(one), ends(one.expiresAt)]);
  return overrides.length === 0
    ? levels
    : `${levels}\n${table(['LOGGERS', 'IN SOME SCOPES', 'ENDS'], overrides, paint)}`;
}
