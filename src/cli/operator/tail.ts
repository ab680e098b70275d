import { setTimeout as pause } from 'node:timers/promises';
import type { ControlClient } from '../../control/client/client.js';
import { counted, unreachedText } from '../../control/client/wording.js';
import { toControlError } from '../../control/protocol/errors.js';
import type { TailEntry, TailQuery } from '../../control/protocol/methods.js';
import type { PlainFields } from '../../core/contracts/fields.js';
import { Level, toLevel } from '../../core/levels.js';
import { freeName } from '../../core/values/objects.js';
import { safeJson } from '../../formats/text/escape.js';
import { ExitCode, parseCommandLine, type Command } from '../command.js';
import { prettyLine } from '../pretty/lines.js';
import { paletteFor, print } from '../terminal.js';
import { connect, CONNECTION_HELP, CONNECTION_OPTIONS, toTime } from './connection.js';
import { complain, explain } from './fleet.js';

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

interface Watcher {
  readonly query: TailQuery;
  /** Whether the time is up, or the user has had enough. */
  readonly over: () => boolean;
  readonly show: (entry: TailEntry) => string;
  readonly say: (message: string) => void;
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
        over: () => performance.now() >= ends,
        show({ line, worker }) {
          const whole = withSource(line as PlainFields, { instance, worker });
          return values.json ? `${safeJson(whole)}\n` : prettyLine(whole, paint);
        },
        say: (message) => complain('tail', instance, message),
      });
    });
    return (await Promise.all(following)).every(Boolean) ? ExitCode.ok : ExitCode.failed;
  },
};

/** Polls one instance, and says whether all was well at the end. One that has answered once may go away and return. */
async function follow(client: ControlClient, { query, over, show, say }: Watcher): Promise<boolean> {
  let cursor: string | undefined;
  let trouble: string | undefined;
  const note = (present: string | undefined): void => {
    if (present !== trouble) say(present ?? 'it answers again');
    trouble = present;
  };
  for (let last = false; !last;) {
    last = over();
    try {
      const result = await client.tail({ ...query, cursor });
      if (cursor === undefined) say(`watching ${client.url}`);
      note(result.unreached.length > 0 ? unreachedText(result.unreached) : undefined);
      if (result.interrupted) say('the tail was interrupted, so entries may be missing here');
      if (result.missed > 0)
        say(`missed ${counted(result.missed, 'entry', 'entries')}; a narrower filter misses fewer`);
      cursor = result.cursor;
      await print(result.entries.map(show).join(''));
    } catch (error) {
      note(explain(toControlError(error)));
      if (cursor === undefined) return false;
    }
    if (!last) await pause(trouble === undefined ? POLL : RETRY);
  }
  return trouble === undefined;
}

/** The line with where it came from, under names that none of its own fields has. */
function withSource(line: PlainFields, source: Record<string, string | number | undefined>): PlainFields {
  const taken = (name: string): boolean => Object.hasOwn(line, name);
  const whole = { ...line };
  for (const [key, value] of Object.entries(source)) {
    if (value !== undefined) whole[taken(key) ? freeName(key, taken) : key] = value;
  }
  return whole;
}
