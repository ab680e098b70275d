#!/usr/bin/env node
import { ConfigError, messageOf } from '../util/errors.js';
import { ExitCode, UsageError, type Command } from './command.js';
import { OPERATOR_COMMANDS } from './operator/index.js';
import { prettyCommand } from './pretty/index.js';
import { replayCommand } from './replay/index.js';
import { paletteFor, print, safeText, table } from './terminal.js';

const COMMANDS: readonly Command[] = [prettyCommand, replayCommand, ...OPERATOR_COMMANDS];

const HELP_FLAGS = ['--help', '-h'];

function overview(): string {
  const rows = COMMANDS.map(({ name, summary }) => [`  ${name}`, summary]);
  const list = table([], rows, paletteFor(process.stdout));
  return `Usage: logweir COMMAND [options]\n\nCommands:\n${list}\n'logweir COMMAND --help' shows its options and examples.\n`;
}

async function main([name, ...args]: string[]): Promise<ExitCode> {
  if (name === undefined) {
    process.stderr.write(overview());
    return ExitCode.usage;
  }
  if (name === 'help' || HELP_FLAGS.includes(name)) {
    if (args[0] !== undefined) return main([args[0], '--help']);
    await print(overview());
    return ExitCode.ok;
  }
  const command = COMMANDS.find((known) => known.name === name);
  const called = command === undefined ? 'logweir' : `logweir ${name}`;
  try {
    if (command === undefined) throw new UsageError(`unknown command '${name}'`);
    if (!args.some((arg) => HELP_FLAGS.includes(arg))) return await command.run(args);
    await print(`${command.help.trim()}\n`);
    return ExitCode.ok;
  } catch (error) {
    const misused = error instanceof UsageError || error instanceof ConfigError;
    process.stderr.write(`${called}: ${safeText(messageOf(error))}\n${misused ? `See '${called} --help'.\n` : ''}`);
    return misused ? ExitCode.usage : ExitCode.failed;
  }
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // The other end closed the pipe, as `head` does. That is not a failure.
  if (error.code === 'EPIPE') process.exit(ExitCode.ok);
  process.stderr.write(`logweir: cannot write to stdout: ${safeText(error.message)}\n`);
  process.exit(ExitCode.failed);
});

void main(process.argv.slice(2)).then((code) => {
  // A configuration module may have left a timer or a connection that would keep the process alive for ever.
  process.stdout.write('', () => process.stderr.write('', () => process.exit(code)));
});
