import { platform } from '../platform/index.js';
import { badValue } from '../util/errors.js';
import type { Config } from './config.js';
import { readSettings } from './data/settings.js';

/** What an environment variable sets. */
export interface Environment {
  readonly config: Config;
  /** Adds the place in the variable to an error about its settings. */
  readonly locate: (error: unknown) => unknown;
}

/** Reads a levels string or JSON from the variable, if it is set. It throws if that is JSON which cannot be read. */
export function readEnvironment(name: string): Environment | undefined {
  // Docker's env files and cmd.exe keep the quotes that a shell would have taken off.
  const text = (platform.env(name) ?? '').trim().replace(/^(["'])\s*([^]*)\1$/, '$2');
  if (text === '') return undefined;
  return /^(?:[{[#]|\/[/*])/.test(text)
    ? readSettings(text, name)
    : { config: { levels: text }, locate: (error) => error };
}

/** The name of the variable that `config` reads, if it reads one. */
export function variableOf({ env = 'LOGWEIR' }: Config): string | undefined {
  if (env === false) return undefined;
  if (typeof (env as unknown) === 'string' && env !== '') return env;
  throw badValue('env', "a variable's name or false", env);
}
