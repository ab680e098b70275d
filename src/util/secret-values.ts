// What this file needs of the core's `Censor`, `Redactor` and logger.
interface Censor {
  readonly review?: (
    value: unknown,
    place: { key: string; sibling: (key: string) => unknown; hide: (secret: unknown) => unknown },
  ) => unknown;
}

interface Redactor {
  readonly censors: readonly Censor[];
  replace(censor: Censor, key: string, read: () => unknown): unknown;
}

interface Internals {
  readonly node?: { readonly dispatcher?: { readonly options: { readonly redactor?: Redactor } } };
}

const isOneWord = (value: unknown): boolean =>
  typeof value === 'string' ? /^\w*$/.test(value) : typeof value !== 'object';

/**
 * The values of a format string, with those hidden that `redact()` would hide among a logger's own `args`. Once they
 * are in the message, nothing shows where a secret with a space or a quote in it ends.
 */
export function withoutSecrets(log: object, template: string, values: readonly unknown[]): readonly unknown[] {
  const redactor = (log as Internals).node?.dispatcher?.options.redactor;
  if (redactor === undefined || values.every(isOneWord)) return values;
  // In a format string, a question mark is no placeholder.
  const sibling = (key: string): unknown => (key === 'msg' ? template.replace(/\?|%%/g, ' ') : undefined);
  return redactor.censors.reduce((shown, censor) => {
    const hide = (secret: unknown): unknown => redactor.replace(censor, 'args', () => secret);
    const reviewed = censor.review?.(shown, { key: 'args', sibling, hide }) ?? shown;
    return Array.isArray(reviewed) ? (reviewed as unknown[]) : shown.map(() => reviewed);
  }, values);
}
