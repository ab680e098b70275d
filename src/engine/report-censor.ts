import type { PlainValue } from '../core/contracts/fields.js';
import type { Stats } from '../core/contracts/reports.js';
import type { Elapsed, Lazy } from '../core/values/helpers.js';
import { Redactor, type Censor } from '../core/values/redactor.js';
import { Serializer } from '../core/values/serializer.js';

const LIMITS = {
  depth: 16,
  lineBytes: 256 * 1024,
  resolve: (lazy: Lazy) => lazy.toJSON(),
  duration: (elapsed: Elapsed) => elapsed.toJSON(),
};

/** Passes what logweir says of itself, its errors and `stats()`, through the censors of all running middleware. */
export class ReportCensor {
  private redactor: Redactor | undefined = undefined;

  use(censors: readonly Censor[]): void {
    // A censor that throws hides the value. Reporting that from inside a report would never end.
    this.redactor = censors.length > 0 ? new Redactor(censors, () => undefined) : undefined;
  }

  /** The error itself if there is no secret in it or its causes, else a censored copy. */
  readonly error = (error: Error): Error => {
    const { redactor } = this;
    if (redactor === undefined) return error;
    const censored = plain(error, redactor);
    return JSON.stringify(censored) === JSON.stringify(plain(error)) ? error : (revive(censored) as Error);
  };

  readonly field = (key: string, text: string): string => {
    const { redactor } = this;
    const shown = redactor === undefined ? text : new Serializer({ ...LIMITS, redactor }).field(key, text);
    return typeof shown === 'string' ? shown : '';
  };

  stats(stats: Stats): Stats {
    const { redactor } = this;
    if (redactor === undefined) return stats;
    const part = <Part extends { name: string; lastError?: string; status?: object }>(it: Part): Part => ({
      ...it,
      name: redactor.text(it.name),
      ...(it.lastError !== undefined && { lastError: redactor.text(it.lastError) }),
      ...(it.status !== undefined && { status: plain(it.status, redactor) }),
    });
    const dropped: Record<string, number> = Object.create(null) as Record<string, number>;
    for (const [reason, count] of Object.entries(stats.dropped)) {
      const key = redactor.text(reason);
      dropped[key] = (dropped[key] ?? 0) + count;
    }
    return {
      ...stats,
      dropped: { ...dropped },
      outputs: stats.outputs.map(part),
      middleware: stats.middleware.map(part),
    };
  }
}

function plain(value: object, redactor?: Redactor): PlainValue {
  return new Serializer({ ...LIMITS, redactor }).field('value', value) as PlainValue;
}

/** An error again, from the plain form of one. */
function revive(value: unknown): unknown {
  const { type, message, cause, ...rest } = Object(value) as Record<string, unknown>;
  if (typeof type !== 'string' || typeof message !== 'string') return value;
  return Object.assign(new Error(message, cause === undefined ? {} : { cause: revive(cause) }), { name: type }, rest);
}
