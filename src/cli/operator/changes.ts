import { decodeText } from '../../config/data/encoding.js';
import { asNumber, readJson } from '../../config/data/json.js';
import { readConditions } from '../../control/client/where-text.js';
import { counted, settingText, spanText } from '../../control/client/wording.js';
import type { ApplyResult } from '../../control/protocol/method-types.js';
import { toChanges, type CheckedChange } from '../../control/protocol/params.js';
import type { Where } from '../../core/contracts/reports.js';
import { toLabelValue } from '../../core/labels/rules.js';
import { toLevel } from '../../core/levels.js';
import { parseCommandLine, UsageError, type Command, type ExitCode } from '../command.js';
import { safeText } from '../terminal.js';
import { CONNECTION_HELP, CONNECTION_OPTIONS, toTime, type ConnectionValues } from './connection.js';
import { callEach } from './remote-call.js';
import { readSmallFile, sourceName } from './small-file.js';

const RESET_OPTIONS = { ...CONNECTION_OPTIONS, where: { type: 'string', multiple: true } } as const;

const CHANGE_OPTIONS = {
  ...RESET_OPTIONS,
  for: { type: 'string' },
  only: { type: 'boolean' },
  'keep-existing': { type: 'boolean' },
  'remove-absent': { type: 'boolean' },
  force: { type: 'boolean' },
} as const;

const CHANGE_HELP = `Options:
  --for TIME        end by itself after such as 30s, 10m or 2h (default: at 'logweir reset')
  --where NAME=TEXT only in requests and jobs whose context has this value; repeat it to require more
  --only            leave out the loggers below those that PATTERN names
  --keep-existing   leave alone the loggers that have a value for it already
  --remove-absent   hide the labels that are not named; the level stays
  --force           accept a PATTERN that matches no logger yet${CONNECTION_HELP}`;

/** `logweir level`. */
export const levelCommand: Command = {
  name: 'level',
  summary: 'set the level of some loggers in a running service',
  help: `
Usage: logweir level PATTERN LEVEL [options]

Sets the level of the loggers that PATTERN names, and of all below them. * stands for any text.
LEVEL is all, trace, debug, info, warn, error, fatal or off.

${CHANGE_HELP}

Examples:
  logweir level shop.db debug --for 10m
  logweir level '*' debug --where user_id=42 --for 10m
  logweir level '*' warn --url http://10.0.0.1:9230 --url http://10.0.0.2:9230
`,
  run: (args) =>
    change('level', args, 'a level, as in: logweir level shop.db debug', ([level, extra]) => {
      if (extra !== undefined) throw new UsageError(`unexpected argument '${extra}'; put a pattern with * in quotes`);
      return { level: toLevel(level, 'LEVEL') };
    }),
};

/** `logweir label`. */
export const labelCommand: Command = {
  name: 'label',
  summary: 'set labels of some loggers in a running service',
  help: `
Usage: logweir label PATTERN NAME=N... [options]

Sets integer labels on the loggers that PATTERN names, and on all below them. * stands for any text.

${CHANGE_HELP}

Examples:
  logweir label shop.db explain=1 --for 10m
  logweir label shop sampling=0 audit=2 --remove-absent
`,
  run: (args) => change('label', args, 'NAME=N, as in: logweir label shop.db explain=1', toLabelArguments),
};

/** `logweir apply`. */
export const applyCommand: Command = {
  name: 'apply',
  summary: 'make the changes in a file, all or none',
  help: `
Usage: logweir apply FILE|- [options]

Makes the changes in a JSON file, or in stdin for -: all of them, or none if one is not valid.
The file holds one change or a list, and may have comments. A change has "pattern" and any of "level",
"labels", "for", "where", "recursive", "keepExisting", "removeAbsent" and "force".

Options:${CONNECTION_HELP}

Examples:
  logweir apply incident.json
  echo '[{ "pattern": "shop.db", "level": "debug", "for": "10m" }]' | logweir apply -
`,
  async run(args) {
    const { values, positionals } = parseCommandLine(args, CONNECTION_OPTIONS, 1);
    const [path] = positionals;
    if (path === undefined) throw new UsageError('name a file, or - for stdin');
    if (path === '-' && values['key-file'] === '-') throw new UsageError('stdin cannot hold both the key and changes');
    const source = sourceName(path);
    // Some systems save é as e and an accent, which would match no name in a program.
    const document = readJson(decodeText(await readSmallFile(path), source).normalize(), source);
    let changes: CheckedChange[];
    try {
      changes = toChanges(document.value);
    } catch (error) {
      throw document.locate(error);
    }
    return send('apply', values, changes);
  },
};

/** `logweir reset`. */
export const resetCommand: Command = {
  name: 'reset',
  summary: "end operators' changes in a running service",
  help: `
Usage: logweir reset [PATTERN] [options]

Ends the overrides that were made for PATTERN or for a part of it. Without PATTERN, it ends all.

Options:
  --where NAME=TEXT only those that were made with exactly these --where${CONNECTION_HELP}

Examples:
  logweir reset shop.db
  logweir reset --where user_id=42
  logweir reset
`,
  run(args) {
    const { values, positionals } = parseCommandLine(args, RESET_OPTIONS, 1);
    const where = toWhereArguments(values.where);
    return callEach(values, {
      command: 'reset',
      call: (client) => client.reset(positionals[0], { where }),
      show: ({ removed }) => `ended ${counted(removed, 'override')}\n`,
    });
  },
};

function change(command: string, args: string[], wanted: string, read: (rest: string[]) => object): Promise<ExitCode> {
  const { values, positionals } = parseCommandLine(args, CHANGE_OPTIONS);
  const [pattern, ...rest] = positionals;
  if (rest.length === 0) throw new UsageError(`give a pattern and ${wanted}`);
  const changes = toChanges({
    pattern,
    labels: read(rest),
    for: values.for === undefined ? undefined : toTime(values.for, '--for'),
    where: toWhereArguments(values.where),
    recursive: values.only !== true,
    keepExisting: values['keep-existing'],
    removeAbsent: values['remove-absent'],
    force: values.force,
  });
  return send(command, values, changes);
}

function toWhereArguments(conditions: string[] | undefined): Where | undefined {
  return conditions && readConditions(conditions, '--where');
}

function toLabelArguments(words: string[]): Record<string, number> {
  const pairs = words.map((word): [string, number] => {
    const [, name, value] = /^(.+)=(.*)$/s.exec(word) ?? [];
    if (name === undefined) throw new UsageError(`'${word}' is not NAME=N`);
    return [name, toLabelValue(name, asNumber(value), `the label ${name}`)];
  });
  return Object.fromEntries(pairs);
}

function send(command: string, values: ConnectionValues, changes: readonly CheckedChange[]): Promise<ExitCode> {
  return callEach(values, {
    command,
    call: (client) => client.apply(changes),
    show: ({ applied }) => changes.map((one, index) => describe(one, applied[index])).join(''),
  });
}

/** It shows the service's `where`, which has passed the censor, and not the one that was typed. */
function describe(
  { pattern, labels, for: duration }: CheckedChange,
  applied: ApplyResult['applied'][number] | undefined,
): string {
  const setting = settingText({ ...applied, labels }) || 'no labels';
  const time = duration === undefined ? 'until reset' : `for ${spanText(duration)}`;
  return `${safeText(`${pattern}: ${setting} ${time} (${counted(applied?.loggers ?? 0, 'logger')})`)}\n`;
}
