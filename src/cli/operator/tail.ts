import { setTimeout as pause } from 'node:timers/promises';
import type { ControlClient } from '../../control/client/client.js';
import { counted, unreachedText } from '../../control/client/wording.js';
import { toControlError } from '../../control/protocol/errors.js';
import type { TailEntry, TailQuery } from '../../control/protocol/method-types.js';
import type { PlainFields } from '../../core/contracts/fields.js';
import { Level, toLevel } from '../../core/levels.js';
import { freeName } from '../../core/values/objects.js';
import { safeJson } from '../../formats/text/escape.js';
import { ExitCode, parseCommandLine, type Command } from '../command.js';
import { prettyLine } from '../pretty/record-renderer.js';
import { paletteFor, print } from '../terminal.js';
import { connect, CONNECTION_HELP, CONNECTION_OPTIONS, toTime } from './connection.js';
import { printError, explain } from './remote-call.js';

const HELP = `
Usage: logweir tail [PATTERN] [options]

Shows a running service's entries as they leave its pipeline, until Ctrl-C. It changes no level:
to see debug entries, use 'logweir level' as well. It starts with the recent entries if somebody has
been watching in the last 15 seconds; otherwise the service keeps none.

Options:
  --level LEVEL     only entries at this level or above
  --id ID           only entries with this trace id or request id
  --for TIME        stop after such as 30s
  --force           accept a PATTERN that matches no logger yet${CONNECTION_HELP}

Examples:
  logweir tail shop.db
  logweir tail --id 4bf92f3577b34da6a3ce929d0e0e4736
  logweir tail --level error --for 1m --json > errors.jsonl
`;

const OPTIONS = {
  ...CONNECTION_OPTIONS,
  level: { type: 'string' },
  id: { type: 'string' },
  for: { type: 'string' },
  force: { type: 'boolean' },
} as const;

const POLL = 250;
const RETRY = 1000;

interface FollowOptions {
  readonly query: TailQuery;
  /** Whether `--for` has elapsed, or the user pressed Ctrl-C. */
  readonly isDone: () => boolean;
  readonly show: (entry: TailEntry) => string;
  readonly printStatus: (message: string) => void;
}

/** `logweir tail`. */
export const tailCommand: Command = {
  name: 'tail',
  summary: "watch a running service's entries",
  help: HELP,
  async run(args) {
    const { values, positionals } = parseCommandLine(args, OPTIONS, 1);
    const level = toLevel(values.level ?? Level.all, '--level');
    const query = { pattern: positionals[0], level, id: values.id, force: values.force };
    let ends = performance.now() + (values.for === undefined ? Infinity : toTime(values.for, '--for'));
    const clients = await connect(values);
    const paint = paletteFor(process.stdout);
    // Only the first Ctrl-C waits for the last entries.
    process.once('SIGINT', () => (ends = 0));

    const following = clients.map((client) => {
      const instance = clients.length > 1 ? client.url : undefined;
      return follow(client, {
        query,
        isDone: () => performance.now() >= ends,
        show({ line, worker }) {
          const whole = withSource(line as PlainFields, { instance, worker });
          return values.json ? `${safeJson(whole)}\n` : prettyLine(whole, paint);
        },
        printStatus: (message) => printError('tail', instance, message),
      });
    });
    return (await Promise.all(following)).every(Boolean) ? ExitCode.ok : ExitCode.failed;
  },
};

/** Polls one instance, and returns whether the last poll succeeded. Failures are retried once it has answered once. */
async function follow(client: ControlClient, { query, isDone, show, printStatus }: FollowOptions): Promise<boolean> {
  let cursor: string | undefined;
  let problem: string | undefined;
  const note = (present: string | undefined): void => {
    if (present !== problem) printStatus(present ?? 'it answers again');
    problem = present;
  };
  for (let last = false; !last;) {
    last = isDone();
    try {
      const result = await client.tail({ ...query, cursor });
      if (cursor === undefined) printStatus(`watching ${client.url}`);
      note(result.unreached.length > 0 ? unreachedText(result.unreached) : undefined);
      if (result.interrupted) printStatus('the tail was interrupted, so entries may be missing here');
      if (result.missed > 0)
        printStatus(`missed ${counted(result.missed, 'entry', 'entries')}; a narrower filter misses fewer`);
      cursor = result.cursor;
      await print(result.entries.map(show).join(''));
    } catch (error) {
      note(explain(toControlError(error)));
      if (cursor === undefined) return false;
    }
    if (!last) await pause(problem === undefined ? POLL : RETRY);
  }
  return problem === undefined;
}

/** Adds the instance and worker to a line, under keys that do not collide with its own fields. */
function withSource(line: PlainFields, source: Record<string, string | number | undefined>): PlainFields {
  const taken = (name: string): boolean => Object.hasOwn(line, name);
  const whole = { ...line };
  for (const [key, value] of Object.entries(source)) {
    if (value !== undefined) whole[taken(key) ? freeName(key, taken) : key] = value;
  }
  return whole;
}
