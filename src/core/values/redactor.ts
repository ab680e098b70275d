import { wrapError } from '../../util/errors.js';
import type { PlainValue } from '../contracts/fields.js';

/**
 * Hides secrets whenever a value is read or encoded. Its answers must depend on its arguments alone, since they are
 * remembered. If one of its functions throws, the value is hidden.
 */
export interface Censor {
  /** Whether the value under this key, at any depth, is a secret. */
  readonly key?: (key: string) => boolean;
  /** Whether a value under such a key is written all the same, as the `false` of `hasPassword` is. */
  readonly keeps?: (value: unknown, key: string) => boolean;
  /** Whether the value under this key may be a secret because of what stands beside it, and so goes to `review`. */
  readonly reviews?: (key: string) => boolean;
  /**
   * Gets those values, and every list. It returns the value itself, or else a copy or `hide(value)`
   * to be written in its place. It must not change the value, which is the caller's. The build for
   * browsers and edge runtimes does not call it.
   */
  readonly review?: (
    value: unknown,
    place: {
      /** The value's key. A list inside a list has none to rely on. */
      readonly key: string;
      /** Beside a key that `reviews` chose, another member, uncensored. At the top of an entry, `msg` is the message. */
      readonly sibling?: ((key: string) => unknown) | undefined;
      /** The replacement of a secret. */
      readonly hide: (secret: unknown) => unknown;
    },
  ) => unknown;
  /** Places of secrets, as keys from the top of the entry. `*` is any key or list index. */
  readonly paths?: readonly (readonly string[])[];
  /** The text with its secrets hidden. It gets the message, the stack and every string value. */
  readonly text?: (text: string) => string;
  /** Whether `text` gets keys too. */
  readonly readsKeys?: boolean;
  /** Pairs of ASCII characters, such as `':/'`. For speed, text with none of them may be kept from `text`. */
  readonly hints?: readonly string[];
  /** What stands in a secret's place, or a function of the secret and its key. The default is `'[Redacted]'`. */
  readonly replacement?: string | ((value: PlainValue, key: string) => unknown);
}

/** Reads another member of the object that a value stands in. */
export type Sibling = (key: string) => unknown;

const HIDDEN = '[Redacted]';
const MAX_VERDICTS = 4096;
const MAX_REMEMBERED_LENGTH = 128;

/** A path to a secret. At each depth of a value, `keys[depth]` must match. */
export interface SecretPath {
  readonly keys: readonly string[];
  readonly censor: Censor;
}

/** What the censors say of a key. */
export interface Verdict {
  /** Those that take its value for a secret. */
  readonly hiding: readonly Censor[];
  /** Whether one of them has to see the value among its siblings. */
  readonly reviewed?: boolean;
  /** The key as it is written, which differs if it holds a secret itself. */
  readonly name: string;
}

/** Applies all the censors of one chain. It never throws. */
export class Redactor {
  readonly paths: readonly SecretPath[];
  private readonly texts: readonly ((text: string) => string)[];
  private readonly verdicts = new Map<string, Verdict>();

  constructor(
    readonly censors: readonly Censor[],
    private readonly report: (error: Error) => void,
  ) {
    this.paths = censors.flatMap((censor) => (censor.paths ?? []).map((keys) => ({ keys, censor })));
    this.texts = censors.flatMap(({ text }) => text ?? []);
  }

  /** What the censors say of a key. */
  verdict(key: string): Verdict {
    let verdict = this.verdicts.get(key);
    if (verdict === undefined) {
      verdict = this.judge(key);
      if (this.verdicts.size >= MAX_VERDICTS) this.verdicts.clear();
      if (key.length <= MAX_REMEMBERED_LENGTH) this.verdicts.set(key, verdict);
    }
    return verdict;
  }

  /** As `verdict`, for a caller that remembers the answer itself. */
  judge(key: string): Verdict {
    const { censors } = this;
    try {
      return {
        hiding: censors.filter((censor) => censor.key?.(key)),
        reviewed: censors.some((censor) => censor.reviews?.(key)),
        name: censors.reduce((name, { text, readsKeys }) => (readsKeys && text ? text(name) : name), key),
      };
    } catch (error) {
      this.failed(error);
      return { hiding: [{}], name: key };
    }
  }

  /** The censor that hides this value because of its key. */
  hiding(key: string, value: unknown, { hiding } = this.verdict(key)): Censor | undefined {
    try {
      return hiding.find((censor) => !censor.keeps?.(value, key));
    } catch {
      // Most likely the value cannot be read, which is no fault of the censor's.
      return hiding[0];
    }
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

  failed(error: unknown): string {
    this.report(wrapError('a censor threw, so the value was hidden', error));
    return HIDDEN;
  }
}
