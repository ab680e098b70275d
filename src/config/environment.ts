import { badValue } from '../core/errors.js';
import type { Config } from './config.js';

/** What the environment variable sets, with its name for messages. It throws if the variable cannot be read. */
export function readEnvironment(name: string): Config | undefined {
  const text = process.env[name]?.trim() ?? '';
  return text === '' ? undefined : text.startsWith('{') ? (JSON.parse(text) as Config) : { levels: text };
}

/** The name of the variable that `config` reads, if it reads one. */
export function variableOf({ env = 'LOGWEIR' }: Config): string | undefined {
  if (env === false) return undefined;
  if (typeof (env as unknown) === 'string' && env !== '') return env;
  throw badValue('env', "a variable's name or false", env);
}
