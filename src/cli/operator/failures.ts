import { counted, NO_FAILURES, NO_RECORDER, spanText, storyText, TRUNCATED } from '../../control/client/wording.js';
import { isNew } from '../../control/protocol/failures.js';
import type { FailuresResult } from '../../control/protocol/method-types.js';
import { Level } from '../../core/levels.js';
import { ExitCode, parseCommandLine, type Command } from '../command.js';
import { recordRenderer } from '../pretty/record-renderer.js';
import { safeText, table, type Palette } from '../terminal.js';
import { CONNECTION_HELP, CONNECTION_OPTIONS } from './connection.js';
import { callEach } from './remote-call.js';

const HELP = `
Usage: logweir failures [ID] [options]

Lists the kinds of failure that a running service's recorder has seen, those with the most in the last
five minutes first. With a kind's ID, it shows that kind's latest story: the debug lines that led to it.

Options:${CONNECTION_HELP}

Examples:
  logweir failures
  logweir failures 3fa85f64
  logweir failures --json | jq '.[].result.kinds[].name'
`;

/** `logweir failures`. */
export const failuresCommand: Command = {
  name: 'failures',
  summary: "list a running service's kinds of failure, or show the latest story of one",
  help: HELP,
  async run(args) {
    const { values, positionals } = parseCommandLine(args, CONNECTION_OPTIONS, 1);
    const [id] = positionals;
    let found = 0;
    const exitCode = await callEach(values, {
      command: 'failures',
      async call(client) {
        const result = await client.failures({ id });
        found += result.kinds.length;
        return result;
      },
      show: (result, paint) => show(result, id, paint),
    });
    // A rare kind may have happened at only one of several instances.
    return id !== undefined && found === 0 ? ExitCode.failed : exitCode;
  },
};

function show(result: FailuresResult, id: string | undefined, paint: Palette): string {
  if (!result.recording) return `${NO_RECORDER}\n`;
  if (result.kinds.length === 0) {
    return id === undefined
      ? `${NO_FAILURES}\n`
      : `No kind has the id ${safeText(id)}; 'logweir failures' lists them.\n`;
  }
  const hint = `${counted(result.kinds.length, 'kind')}. 'logweir failures ID' shows the latest story of one.`;
  const rest =
    id === undefined ? `${paint.dim(result.truncated ? `${hint} ${TRUNCATED}` : hint)}\n` : story(result, paint);
  return `${kinds(result, paint)}\n${rest}`;
}

function kinds({ kinds: all, now }: FailuresResult, paint: Palette): string {
  const rows = all.map((kind) => [
    kind.id,
    { text: isNew(kind, now) ? 'new' : '', paint: paint.yellow },
    { text: kind.recent, paint: kind.recent > 0 ? paint.red : paint.dim },
    kind.count,
    `${spanText(now - kind.firstAt)} ago`,
    `${spanText(now - kind.lastAt)} ago`,
    kind.reason,
    kind.name,
  ]);
  return table(['ID', '', 'LAST 5M', 'TOTAL', 'FIRST', 'LAST', 'REASON', 'KIND'], rows, paint);
}

function story({ story: latest, now }: FailuresResult, paint: Palette): string {
  const render = recordRenderer(paint);
  const lines = (latest?.lines ?? []).map(({ time, level, logger, message, fields }) => {
    // These two fields are the same on every line, and the table above already shows the reason.
    const shown = Object.entries(fields).filter(([key]) => key !== 'recorded' && key !== 'recorded_for');
    return render({ time, timeValue: time, level: Level[level], logger, message, fields: new Map(shown) });
  });
  return `${paint.bold(safeText(storyText(latest, latest && `${spanText(now - latest.at)} ago`)))}\n${lines.join('')}`;
}
