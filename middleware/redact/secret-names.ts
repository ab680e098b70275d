/** The ends of keys that name a secret, in lower case and without separators. */
export const SECRET_NAMES: readonly string[] = [
  'password',
  'passwords',
  'passwordhash',
  'passwordconfirmation',
  'passwd',
  'passphrase',
  'token',
  'secret',
  'secrets',
  'authorization',
  'cookie',
  'cookies',
  'credential',
  'credentials',
  'apikey',
  'apikeys',
  'accesskey',
  'privatekey',
  'secretkey',
  // Node's lists of names and values in turn, in which no key tells a cookie from a host.
  'rawheaders',
  'rawtrailers',
];

/** A key without its letter case and separators, so that `X-Api-Key`, `api_key` and `apiKey` all end alike. */
export function plainName(key: string): string {
  return key.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** A test of keys: whether one ends in one of `names`, or fits one of `patterns`. */
export function secretKeys(names: readonly string[], patterns: readonly RegExp[]): (key: string) => boolean {
  return (key) => {
    const plain = plainName(key);
    return names.some((name) => plain.endsWith(name)) || patterns.some((pattern) => key.search(pattern) >= 0);
  };
}
