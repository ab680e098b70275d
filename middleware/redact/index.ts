import { checkOptions, type Censor, type MiddlewareObject, type PlainValue } from '../../src/index.js';
import { platform } from '../../src/platform/index.js';
import { demand } from '../../src/util/options.js';
import { toListOf } from '../shared/options.js';
import { keyedHash } from './hash.js';
import type { Mask } from './masked-text.js';
import { toPath } from './paths.js';
import { PERSONAL } from './personal.js';
import { plainName, SECRET_NAMES, secretNames } from './secret-names.js';
import { textCensor } from './text-censor.js';
import { patternRule } from './text.js';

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
  /** Whether to hide e-mail addresses, card numbers and IP addresses too. */
  readonly personal?: boolean | undefined;
  /** A secret key of 16 characters or more. With it, the same value always becomes the same `[Redacted:…]`. */
  readonly hash?: string | undefined;
}

/**
 * Hides passwords, tokens, cookies and keys at any depth, and credentials inside text. It works wherever it stands in
 * the list, and for all that reads an entry: outputs, alerts, spans and other middleware.
 *
 * @example configure({ middleware: [redact({ keys: ['ssn'], paths: ['user.email'] })] });
 */
export function redact(options: RedactOptions = {}): MiddlewareObject {
  checkOptions(options, ['keys', 'paths', 'patterns', 'censor', 'personal', 'hash'], 'redact');
  const { personal = false } = options;
  demand(typeof personal === 'boolean', 'redact: personal', 'true or false');
  const keys = toListOf(options.keys ?? [], 'redact: keys', toKey);
  const paths = toListOf(options.paths ?? [], 'redact: paths', toPath);
  const patterns = toListOf(options.patterns ?? [], 'redact: patterns', toPattern);
  const [replacement, mask] = toReplacement(options);

  const names = secretNames(
    keys.filter((key) => typeof key === 'string'),
    keys.filter(platform.types.isRegExp),
  );
  const rules = [...(personal ? PERSONAL : []), ...patterns.map(patternRule)];
  const { isSecret: key, keeps } = names;
  const censor: Censor = { key, keeps, paths, replacement, readsKeys: true, ...textCensor({ names, rules, mask }) };
  return {
    name: 'redact',
    start: (host) => void host.censor(censor),
    status: () => ({ keys: SECRET_NAMES.length + keys.length, paths: paths.length, patterns: patterns.length }),
  };
}

/** What stands in place of a whole value, and of a part of a text. */
function toReplacement({ censor, hash }: RedactOptions): [Censor['replacement'], Mask] {
  if (hash !== undefined) {
    demand(censor === undefined, 'redact: censor', 'left out when there is a hash');
    const mask = keyedHash(hash);
    return [(value) => mask.of(typeof value === 'string' ? value : JSON.stringify(value)), mask];
  }
  demand(['undefined', 'string', 'function'].includes(typeof censor), 'redact: censor', 'a string or a function');
  const mask = typeof censor === 'string' && censor !== '' ? censor : MASK;
  return [censor, { length: mask.length, of: () => mask, isIn: (text) => text.includes(mask) }];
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
