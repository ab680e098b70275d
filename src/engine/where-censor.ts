import type { Where } from '../core/contracts/reports.js';
import type { LoggerNode } from '../core/loggers/node.js';
import type { Dispatcher } from '../core/pipeline/dispatcher.js';
import type { SerializeOptions } from '../core/pipeline/entry.js';
import { Serializer } from '../core/values/serializer.js';
import { memberAt } from './where.js';

type Wanted = Where[string];

/** Shows an override's values as the lines of some loggers show them: hidden if any of their censors hides them. */
export class WhereCensor {
  private readonly chains = new Set<SerializeOptions>();

  constructor(loggers: readonly LoggerNode[]) {
    for (const { dispatcher } of loggers) {
      const options = (dispatcher as Dispatcher | undefined)?.options;
      if (options?.redactor !== undefined) this.chains.add(options);
    }
  }

  /** A copy of `where` to show, but for the values that `keeps` accepts. */
  where(where: Where, keeps?: (key: string, value: Wanted) => boolean): Where {
    const pairs = Object.entries(where);
    return Object.fromEntries(pairs.map(([key, it]) => [key, keeps?.(key, it) ? it : this.field(key, it)]));
  }

  /** A name with dots is tried as a field and as a path, as it is when scopes are chosen. */
  field(key: string, value: Wanted): Wanted {
    const shown = this.at([key], value);
    return shown === value ? this.at(key.split('.'), value) : shown;
  }

  /** What a line shows of a value at the end of `path`. */
  at([top = '', ...path]: readonly string[], value: Wanted): Wanted {
    const nested = path.reduceRight<unknown>((inner, step) => ({ [step]: inner }), value);
    for (const options of this.chains) {
      const shown = memberAt(
        new Serializer({ ...options, duration: String, resolve: String }).field(top, nested),
        path,
      );
      if (shown !== value) return typeof shown === 'string' ? shown : '[Redacted]';
    }
    return value;
  }
}
