import type { Middleware } from '../core/contracts/middleware.js';
import type { Rule } from '../core/labels/rules.js';
import { Level } from '../core/levels.js';
import type { LoggerSettings } from '../core/loggers/logger-settings.js';
import { DEFAULT_LIMITS, type FieldSet, type Limits } from '../core/values/field-set.js';
import type { OutputPlan } from '../delivery/outputs.js';

/** A configuration, checked and built: what the engine runs. */
export interface Settings {
  /** False until the application has called `configure`. */
  readonly active: boolean;
  readonly rules: readonly Rule[];
  readonly loggers: readonly LoggerSettings[];
  readonly fields: FieldSet | undefined;
  readonly middleware: readonly Middleware[];
  readonly outputs: readonly OutputPlan[];
  readonly development: boolean;
  readonly caller: boolean;
  readonly stacktrace: number;
  readonly exitOnFatal: boolean;
  readonly shutdownOn: readonly string[];
  readonly limits: Limits;
  readonly onError: ((error: Error) => void) | undefined;
  readonly clock: (() => number) | undefined;
  readonly dryRun: boolean;
}

export const UNCONFIGURED: Settings = {
  active: false,
  rules: [],
  loggers: [],
  fields: undefined,
  middleware: [],
  outputs: [],
  development: false,
  caller: false,
  stacktrace: Level.off,
  exitOnFatal: false,
  shutdownOn: [],
  limits: DEFAULT_LIMITS,
  onError: undefined,
  clock: undefined,
  dryRun: false,
};
