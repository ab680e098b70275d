import { parseArgs, type ParseArgsConfig } from 'node:util';
import { messageOf } from '../util/errors.js';

/** How the process ends: the work was done, it could not be, or the command line made no sense. */
export const ExitCode = { ok: 0, failed: 1, usage: 2 } as const;
export type ExitCode = (typeof ExitCode)[keyof typeof ExitCode];

/** One subcommand of `logweir`. */
export interface Command {
  readonly name: string;
  /** Its line in the list of commands. */
  readonly summary: string;
  /** What `--help` prints: usage, options and examples. */
  readonly help: string;
  /**
   * Does the work, given the arguments after its name. What it throws is printed as a plain message: a `UsageError`
   * or a `ConfigError` ends the process with `usage`, and anything else with `failed`.
   */
  run(args: string[]): ExitCode | Promise<ExitCode>;
}

/** A command line that makes no sense. The message says what is wrong with it. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

type Options = NonNullable<ParseArgsConfig['options']>;
type Parsed<Known extends Options> = ReturnType<typeof parseArgs<{ options: Known; allowPositionals: true }>>;

/** Parses the `options`, and at most `maxPositionals` other arguments. Anything else throws a `UsageError`. */
export function parseCommandLine<const Known extends Options>(
  args: string[],
  options: Known,
  maxPositionals = Infinity,
): Parsed<Known> {
  let parsed: Parsed<Known>;
  try {
    parsed = parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    const message = messageOf(error).replace(/\. To specify a positional.*/s, '');
    throw new UsageError(message.charAt(0).toLowerCase() + message.slice(1).replaceAll('\n', ' '));
  }
  const extra = parsed.positionals[maxPositionals];
  if (extra !== undefined) throw new UsageError(`unexpected argument '${extra}'`);
  return parsed;
}
