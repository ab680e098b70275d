import { wrapError } from '../../util/errors.js';
import type { PlainValue } from '../contracts/fields.js';

/**
 * Hides secrets whenever a value is read or encoded. Its answers must depend on its arguments alone, since they are
 * remembered. If one of its functions throws, the value is hidden.
 */
export interface Censor {
  /** Whether the value under this key, at any depth, is a secret. */
  readonly key?: (key: string) => boolean;
  /** Places of secrets, as keys from the top of the entry. `*` is any key or list index. */
  readonly paths?: readonly (readonly string[])[];
  /** The text with its secrets hidden. It gets the message, the stack and every string value. */
  readonly text?: (text: string) => string;
  /** Pairs of ASCII characters, such as `':/'`. For speed, text with none of them may be kept from `text`. */
  readonly hints?: readonly string[];
  /** What stands in a secret's place, or a function of the secret and its key. The default is `'[Redacted]'`. */
  readonly replacement?: string | ((value: PlainValue, key: string) => unknown);
}

const HIDDEN = '[Redacted]';
const MAX_VERDICTS = 4096;
const MAX_REMEMBERED_LENGTH = 128;

/** A path to a secret. At each depth of a value, `keys[depth]` must match. */
export interface SecretPath {
  readonly keys: readonly string[];
  readonly censor: Censor;
}

/** Applies all the censors of one chain. It never throws. */
export class Redactor {
  readonly paths: readonly SecretPath[];
  /** The hints of all, or undefined if one of them must see every text. */
  readonly hints: readonly string[] | undefined;
  private readonly texts: readonly ((text: string) => string)[];
  private readonly verdicts = new Map<string, Censor | null>();

  constructor(
    private readonly censors: readonly Censor[],
    private readonly report: (error: Error) => void,
  ) {
    const readers = censors.filter(({ text }) => text !== undefined);
    this.paths = censors.flatMap((censor) => (censor.paths ?? []).map((keys) => ({ keys, censor })));
    this.texts = censors.flatMap(({ text }) => text ?? []);
    this.hints = readers.every(({ hints }) => hints) ? readers.flatMap(({ hints }) => hints ?? []) : undefined;
  }

  /** The censor that hides what is under this key. */
  hiding(key: string): Censor | undefined {
    let verdict = this.verdicts.get(key);
    if (verdict === undefined) {
      verdict = this.judge(key) ?? null;
      if (this.verdicts.size >= MAX_VERDICTS) this.verdicts.clear();
      if (key.length <= MAX_REMEMBERED_LENGTH) this.verdicts.set(key, verdict);
    }
    return verdict ?? undefined;
  }

  /** As `hiding`, for a caller that remembers the answer itself. */
  judge(key: string): Censor | undefined {
    for (const censor of this.censors) {
      try {
        if (censor.key?.(key)) return censor;
      } catch (error) {
        this.failed(error);
        return {};
      }
    }
    return undefined;
  }

  text(text: string): string {
    try {
      let censored: unknown = text;
      for (const censor of this.texts) censored = censor(censored as string);
      return typeof censored === 'string' ? censored : HIDDEN;
    } catch (error) {
      return this.failed(error);
    }
  }

  replace({ replacement = HIDDEN }: Censor, key: string, read: () => PlainValue): unknown {
    try {
      return typeof replacement === 'function' ? replacement(read(), key) : replacement;
    } catch (error) {
      return this.failed(error);
    }
  }

  private failed(error: unknown): string {
    this.report(wrapError('a censor threw, so the value was hidden', error));
    return HIDDEN;
  }
}
