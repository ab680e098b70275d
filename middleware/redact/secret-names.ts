/** What stands before `key` in the name of a secret one. */
const KINDS_OF_KEY =
  'api access private secret encryption signing master account shared license client subscription role ssh hmac auth app';

/** The ends of keys that name a secret, in lower case and without separators. */
export const SECRET_NAMES: readonly string[] = [
  'password passwd passphrase pwd token secret authorization cookie credential jwt mnemonic requirepass',
  'accesstokens refreshtokens sshpass storepass keypass clientassertion codeverifier',
  // Node's lists of names and values in turn, in which no key tells a cookie from a host.
  'rawheaders rawtrailers',
  KINDS_OF_KEY.replace(/\w+/g, '$&key'),
].flatMap((names) => names.split(' '));

/** What may follow such a name, as in `privateKeyPem` and `password2`. Bare `tokens` are counted, not kept secret. */
export const SUFFIXES =
  '(?<!token)s|[1-9]|hash|digest|confirm|confirmation|value|string|data|header|base|base64|hex|pem|json|old|new|prod|live';

/** Secrets only as a word of their own: `DB_PASS`, but not `bypass`. */
const SHORT_NAME = /(?:^|[^a-z])(?:pass|pw|auth|otp|pfx)$/;
/** In an environment, most of these are secrets. */
const VARIABLE = /(?<!PUBLIC|CACHE|PRIMARY|FOREIGN|SORT|DUP)_KEY$/;

/** An answer, a mode of `fetch`, what is hidden already, and the version of a package such as `cookie`. */
const NO_SECRET = /^(?:true|false|yes|no|null|undefined|none|include|omit|same-origin|\*+|[~^]?\d+\.\d+\.\d+)$/i;
const NUMBER = /^-?[\d.]+ ?(?:[mn]?s)?$/;
/** `timeToFirstToken`, `cost_per_token`, `maxSecrets`. */
const MEASUREMENT = /(?:^|[^a-z])(?:per|to|since|max|min|num|count|total)_|(?:per|first|last|put|prompt).token$|[^s]s$/;
/** A name and its value: the working directory, a round of some work, a way to log in, and a tokenizer's mark. */
const OTHER_MEANING =
  /^(?:(?:.* )?(?:old)?pwd=\/|.*pass=\d{1,3}$|.*auth=(?:[a-zA-Z-]{0,16}|[oO][aA]uth2)$|.*_token=<\D{1,16}>$)/;

/** A key without its letter case and separators, so that `X-Api-Key`, `api_key` and `apiKey` all end alike. */
export function plainName(key: string): string {
  return key.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

const snakeCase = (key: string): string => key.replace(/(?<=[a-z])(?=[A-Z])|-/g, '_').toLowerCase();

/** Judges names, be they keys or words in a text. */
export interface Names {
  /** The user's own: plain names, and patterns for keys. */
  readonly added: readonly string[];
  readonly patterns: readonly RegExp[];
  /** The patterns are for keys, so they do not judge words `inText`. */
  readonly isSecret: (name: string, inText?: boolean) => boolean;
  /** Whether a value is no secret in spite of its name: a yes or no, a measurement, or an error about the secret. */
  readonly keeps: (value: unknown, name: string) => boolean;
}

/** The usual names, and the user's: `added` ones by their end, and those that fit one of `patterns`. */
export function secretNames(added: readonly string[], patterns: readonly RegExp[]): Names {
  const usual = new RegExp(`(?:${SECRET_NAMES.join('|')})(?:${SUFFIXES}){0,2}$`);
  const isAdded = (name: string, inText?: boolean): boolean =>
    added.some((end) => plainName(name).endsWith(end)) ||
    (!inText && patterns.some((pattern) => name.search(pattern) >= 0));
  return {
    added,
    patterns,
    isSecret: (name, inText) =>
      usual.test(plainName(name)) || SHORT_NAME.test(snakeCase(name)) || VARIABLE.test(name) || isAdded(name, inText),
    keeps: (value, name) => isHarmless(value, snakeCase(name)) && !isAdded(name),
  };
}

function isHarmless(value: unknown, name: string): boolean {
  if (typeof value === 'object' && value !== null) {
    // The members of these are judged one by one. What has `toJSON` under a measurement's name is a `duration()`.
    if (
      ('stack' in value && /\n +at /.test(String(value.stack))) ||
      (/(?:auth|jwt)$/.test(name) && !('length' in value))
    )
      return true;
    return 'toJSON' in value && MEASUREMENT.test(name) && typeof (value as { toJSON(): unknown }).toJSON() === 'number';
  }
  const text = String(value);
  return NO_SECRET.test(text) || (NUMBER.test(text) && MEASUREMENT.test(name)) || OTHER_MEANING.test(`${name}=${text}`);
}
