import { makeDebugToken, MAX_TOKEN_LIFETIME } from '../../util/debug-token.js';
import { ExitCode, parseCommandLine, UsageError, type Command } from '../command.js';
import { print } from '../terminal.js';
import { readKey, refuseKeyArgument, toTime } from './connection.js';

const HELP = `
Usage: logweir token [options]

Prints a debug token, to send in a request's baggage header. Each service whose requestLogger has the key
as its debugKey writes that request's debug lines. The token grants nothing else. No service is contacted.

Options:
  --for TIME        how long it lasts, 1h at most (default: 10m)
  --key-file FILE   the file that holds the key (default: the key in LOGWEIR_KEY)

Examples:
  curl -H "baggage: $(logweir token --for 10m)" http://127.0.0.1:3000/orders/7
`;

const OPTIONS = {
  for: { type: 'string', default: '10m' },
  'key-file': { type: 'string' },
  key: { type: 'string' },
} as const;

/** `logweir token`. */
export const tokenCommand: Command = {
  name: 'token',
  summary: "print a token that turns on one request's debug lines, in every service",
  help: HELP,
  async run(args) {
    const { values } = parseCommandLine(args, OPTIONS, 0);
    refuseKeyArgument(values);
    const lasts = toTime(values.for, '--for');
    if (lasts < 1000 || lasts > MAX_TOKEN_LIFETIME) throw new UsageError('--for must be between 1s and 1h');
    await print(`${makeDebugToken(await readKey(values['key-file']), Date.now() + lasts)}\n`);
    return ExitCode.ok;
  },
};
