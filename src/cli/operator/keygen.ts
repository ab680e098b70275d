import { randomBytes } from 'node:crypto';
import { ExitCode, parseCommandLine, type Command } from '../command.js';
import { print } from '../terminal.js';

const HELP = `
Usage: logweir keygen

Prints a new key for the control service: 32 random bytes in hex. The text itself is the key.

Examples:
  export LOGWEIR_KEY=$(logweir keygen)
  (umask 077; logweir keygen > logweir.key)
`;

/** `logweir keygen`. */
export const keygenCommand: Command = {
  name: 'keygen',
  summary: 'print a new key for the control service',
  help: HELP,
  async run(args) {
    parseCommandLine(args, {}, 0);
    await print(`${randomBytes(32).toString('hex')}\n`);
    return ExitCode.ok;
  },
};
