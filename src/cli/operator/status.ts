import { counted, settingText, spanText, withWorker } from '../../control/client/wording.js';
import type { StatusResult } from '../../control/protocol/method-types.js';
import { ENTRY_LEVELS } from '../../core/levels.js';
import { parseCommandLine, type Command } from '../command.js';
import { table, type Cell, type Palette } from '../terminal.js';
import { CONNECTION_HELP, CONNECTION_OPTIONS } from './connection.js';
import { callEach } from './remote-call.js';

const HELP = `
Usage: logweir status [options]

Shows what a running service has logged, by logger and level, with the rates of the last minute;
the alerts, raises and overrides in force; drops; and the state of each output and middleware.

Options:${CONNECTION_HELP}

Examples:
  logweir status
  logweir status --json | jq '.[].result.dropped'
`;

const MAX_STATE_LENGTH = 100;

type Section = readonly [headings: readonly string[], rows: readonly (readonly Cell[])[]];

/** `logweir status`. */
export const statusCommand: Command = {
  name: 'status',
  summary: "show a running service's counts, rates, drops and outputs",
  help: HELP,
  run(args) {
    const { values } = parseCommandLine(args, CONNECTION_OPTIONS, 0);
    return callEach(values, { command: 'status', call: (client) => client.status(), show });
  },
};

function show(status: StatusResult, paint: Palette): string {
  const sections = [processes, entries, inForce, drops, outputs, middleware].map((section) => section(status, paint));
  return sections.flatMap(([headings, rows]) => (rows.length > 0 ? table(headings, rows, paint) : [])).join('\n');
}

function processes(status: StatusResult): Section {
  const rows = status.processes.map((one) => [withWorker(one.host, one), String(one.pid), spanText(one.uptime)]);
  return [['PROCESS', 'PID', 'UP'], rows];
}

function entries(status: StatusResult, paint: Palette): Section {
  const activity = new Map(Object.entries(status.activity));
  const rows = Object.entries(status.entries)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, counts]) => {
      const rates = activity.get(name)?.perMinute;
      const all = Math.round(ENTRY_LEVELS.reduce((sum, level) => sum + (rates?.[level] ?? 0), 0));
      const errors = Math.round((rates?.error ?? 0) + (rates?.fatal ?? 0));
      return [name, ...ENTRY_LEVELS.map((level) => counts[level]), all, redIfPositive(errors, paint)];
    });
  return [['LOGGER', ...ENTRY_LEVELS.map((level) => level.toUpperCase()), 'ALL/MIN', 'ERRORS/MIN'], rows];
}

function inForce({ alerts, raises, overrides, now }: StatusResult, paint: Palette): Section {
  const changes = (kind: string, list: StatusResult['raises']): Cell[][] =>
    list.map((one) => [
      withWorker(kind, one),
      one.pattern,
      settingText(one),
      one.by ?? 'the application',
      one.expiresAt === undefined ? '' : `ends in ${spanText(one.expiresAt - now)}`,
    ]);
  const firing = alerts.map((alert) => [
    { text: withWorker('alert', alert), paint: paint.red },
    alert.logger,
    counted(alert.count, 'entry', 'entries'),
    alert.name,
    `firing for ${spanText(now - alert.startsAt)}`,
  ]);
  const rows = [...firing, ...changes('raise', raises), ...changes('override', overrides)];
  return [['IN FORCE', 'LOGGERS', 'WHAT', 'BY', 'TIME'], rows];
}

function drops({ dropped }: StatusResult): Section {
  return [['DROPPED BY', 'ENTRIES'], Object.entries(dropped)];
}

function outputs(status: StatusResult, paint: Palette): Section {
  const rows = status.outputs.map((output) => [
    withWorker(output.name, output),
    output.failing ? { text: 'failing', paint: paint.red } : { text: 'ok', paint: paint.green },
    output.written,
    redIfPositive(output.dropped, paint),
    output.queued,
    output.lastError ?? '',
  ]);
  return [['OUTPUT', 'STATE', 'WRITTEN', 'DROPPED', 'QUEUED', 'LAST ERROR'], rows];
}

/** A list or an object may be long, so a long state is cut. `--json` has all of it. */
function middleware(status: StatusResult): Section {
  const rows = status.middleware.map((one) => {
    const state = Object.entries(one.status ?? {})
      .map(([key, value]) => `${key}=${JSON.stringify(value)}`)
      .join(' ');
    return [
      withWorker(one.name, one),
      state.length > MAX_STATE_LENGTH ? `${state.slice(0, MAX_STATE_LENGTH)}…` : state,
    ];
  });
  return [['MIDDLEWARE', 'STATE'], rows];
}

function redIfPositive(count: number, paint: Palette): Cell {
  return count > 0 ? { text: count, paint: paint.red } : count;
}
