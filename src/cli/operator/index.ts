import type { Command } from '../command.js';
import { applyCommand, labelCommand, levelCommand, resetCommand } from './changes.js';
import { failuresCommand } from './failures.js';
import { keygenCommand } from './keygen.js';
import { loggersCommand } from './loggers.js';
import { statusCommand } from './status.js';
import { tailCommand } from './tail.js';
import { tokenCommand } from './token.js';

/** The commands that operate a running service, in the order in which `--help` lists them. */
export const OPERATOR_COMMANDS: readonly Command[] = [
  loggersCommand,
  levelCommand,
  labelCommand,
  applyCommand,
  resetCommand,
  statusCommand,
  failuresCommand,
  tailCommand,
  tokenCommand,
  keygenCommand,
];
