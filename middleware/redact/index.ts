import { checkOptions, type Censor, type MiddlewareObject, type PlainValue } from '../../src/index.js';
import { platform } from '../../src/platform/index.js';
import { demand } from '../../src/util/options.js';
import { toListOf } from '../shared/options.js';
import { plainName, SECRET_NAMES, secretKeys } from './secret-names.js';
import { toPath } from './paths.js';
import { textCensor } from './text.js';

const MASK = '[Redacted]';

/** Options of `redact`. Each adds to what it hides anyway. */
export interface RedactOptions {
  /** Keys to hide at any depth: by how they end, in any letter case and with any separators, or by a pattern. */
  readonly keys?: readonly (string | RegExp)[] | undefined;
  /** Places to hide, from the top of the entry, such as `'user.email'` and `'cards[*].number'`. */
  readonly paths?: readonly string[] | undefined;
  /** What to hide inside text: each match, or the group named `secret` that it ends in. */
  readonly patterns?: readonly RegExp[] | undefined;
  /** What stands in a secret's place, `'[Redacted]'` by default. A function gets whole values, not parts of text. */
  readonly censor?: string | ((value: PlainValue, key: string) => unknown) | undefined;
}

/**
 * Hides passwords, tokens, cookies and keys at any depth, and credentials inside text. It works wherever it stands in
 * the list, and for all that reads an entry: outputs, alerts, spans and other middleware.
 *
 * @example configure({ middleware: [redact({ keys: ['ssn'], paths: ['user.email'] })] });
 */
export function redact(options: RedactOptions = {}): MiddlewareObject {
  checkOptions(options, ['keys', 'paths', 'patterns', 'censor'], 'redact');
  const { censor: replacement = MASK } = options;
  demand(['string', 'function'].includes(typeof replacement), 'redact: censor', 'a string or a function');
  const keys = toListOf(options.keys ?? [], 'redact: keys', toKey);
  const paths = toListOf(options.paths ?? [], 'redact: paths', toPath);
  const patterns = toListOf(options.patterns ?? [], 'redact: patterns', toPattern);
  const names = [...SECRET_NAMES, ...keys.filter((key) => typeof key === 'string')];
  const mask = typeof replacement === 'string' && replacement !== '' ? replacement : MASK;
  const key = secretKeys(names, keys.filter(platform.types.isRegExp));
  const censor: Censor = { key, paths, replacement, ...textCensor(names, patterns, mask) };
  return {
    name: 'redact',
    start: (host) => void host.censor(censor),
    status: () => ({ keys: SECRET_NAMES.length + keys.length, paths: paths.length, patterns: patterns.length }),
  };
}

function toKey(key: unknown, where: string): string | RegExp {
  if (platform.types.isRegExp(key)) return key;
  demand(typeof key === 'string' && plainName(key) !== '', where, "a key's name or a regular expression");
  demand(!/[*[]/.test(key), where, 'a name with no * or [; a place such as user.*.email belongs in paths');
  return plainName(key);
}

function toPattern(pattern: unknown, where: string): RegExp {
  demand(platform.types.isRegExp(pattern), where, 'a regular expression');
  return pattern;
}
