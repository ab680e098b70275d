import type { ControlClient } from '../../control/client/client.js';
import { unreachedText } from '../../control/client/wording.js';
import { toControlError } from '../../control/protocol/errors.js';
import type { ControlResult } from '../../control/protocol/method-types.js';
import { safeJson } from '../../formats/text/escape.js';
import { ExitCode } from '../command.js';
import { paletteFor, print, safeText, type Palette } from '../terminal.js';
import { connect, type ConnectionValues } from './connection.js';

/** A call to the control service, and how to print its result. */
export interface RemoteCall<Result extends ControlResult> {
  readonly command: string;
  readonly call: (client: ControlClient) => Promise<Result>;
  readonly show: (result: Result, paint: Palette) => string;
}

/** Makes a call at every instance at once, and prints the outcomes in the order of the addresses. */
export async function callEach<Result extends ControlResult>(
  values: ConnectionValues,
  { command, call, show }: RemoteCall<Result>,
): Promise<ExitCode> {
  const clients = await connect(values);
  const outcomes = await Promise.all(
    clients.map((client) =>
      call(client).then(
        (result) => ({ url: client.url, ok: result.unreached.length === 0, result }),
        (thrown: unknown) => {
          const { code, message } = toControlError(thrown);
          return { url: client.url, ok: false, error: { code, message } };
        },
      ),
    ),
  );
  const exitCode = outcomes.every(({ ok }) => ok) ? ExitCode.ok : ExitCode.failed;
  if (values.json) {
    await print(`${safeJson(outcomes)}\n`);
    return exitCode;
  }
  const paint = paletteFor(process.stdout);
  for (const outcome of outcomes) {
    const instance = clients.length > 1 ? outcome.url : undefined;
    if ('error' in outcome) {
      printError(command, instance, explain(outcome.error));
      continue;
    }
    const text = show(outcome.result, paint);
    await print(instance === undefined ? text : `${paint.bold(safeText(instance))}\n${text}\n`);
    if (!outcome.ok) printError(command, instance, unreachedText(outcome.result.unreached));
  }
  return exitCode;
}

/** An error's message, with the next step where the command line has one. */
export function explain({ code, message }: { readonly code: string; readonly message: string }): string {
  if (message.includes('unknown option "where"'))
    return "the service's logweir is too old for where; nothing was changed";
  return code === 'no-match' ? `${message}; 'logweir loggers' lists them` : message;
}

/** A line on stderr. `instance` is named if there are several and the message does not name it already. */
export function printError(command: string, instance: string | undefined, message: string): void {
  const place = instance === undefined || message.includes(instance) ? '' : `${instance}: `;
  process.stderr.write(`logweir ${command}: ${safeText(place + message)}\n`);
}
