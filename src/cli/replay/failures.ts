import { Kinds } from '../../../middleware/recorder/kinds.js';
import { routeName, signatureOf, type Signature } from '../../../middleware/shared/failure-kind.js';
import { describeFailures, plainKind } from '../../control/process/failures.js';
import type { Entry, Scope, ScopeOutcome } from '../../core/contracts/entry.js';
import type { RecordedFor } from '../../core/contracts/failures.js';
import { Level } from '../../core/levels.js';
import type { Engine } from '../../engine/engine.js';
import type { ReplayedKind } from './summary.js';

/**
 * The kinds of failure in a replay. They are the recorder's if the configuration has one. Otherwise they are the log's
 * errors and failed requests, counted in the recorder's own bounded table, so that names and ids are the same.
 */
export class ReplayedFailures {
  private readonly kinds = new Kinds(() => undefined);
  /** A request is one failure, however many errors it logs. */
  private readonly counted = new WeakSet<Scope>();

  constructor(private readonly engine: Engine) {}

  observe(entry: Entry): void {
    if (entry.level < Level.error || entry.origin === 'notice' || entry.origin === 'release') return;
    const { scope } = entry;
    if (scope !== undefined && this.counted.has(scope)) return;
    if (scope !== undefined) this.counted.add(scope);
    this.count(entry.level >= Level.fatal ? 'crash' : 'error', signatureOf(entry));
  }

  ended(scope: Scope, { failed, aborted, method, route = '(no route)', statusCode }: ScopeOutcome): void {
    if (!failed || this.counted.has(scope)) return;
    const outcome = aborted ? 'aborted' : statusCode === undefined ? '' : `status ${String(statusCode)}`;
    this.count(aborted ? 'aborted' : 'error', { source: routeName(method, route), outcome, message: '' });
  }

  /** The most frequent first. */
  summary(): ReplayedKind[] {
    const { engine } = this;
    const { recording, kinds } = describeFailures(engine);
    const all = recording ? kinds : this.kinds.describe(engine.clock.elapsed()).map((kind) => plainKind(kind, engine));
    return all
      .toSorted((a, b) => b.count - a.count || a.firstAt - b.firstAt)
      .map(({ id, name, reason, count, firstAt, lastAt, written, withheld }) => ({
        id,
        name,
        reason,
        count,
        from: new Date(firstAt).toISOString(),
        to: new Date(lastAt).toISOString(),
        ...(recording && { stories: { written, withheld } }),
      }));
  }

  private count(reason: RecordedFor, signature: Signature): void {
    const now = this.engine.clock.elapsed();
    this.kinds.find(signature, now).happened(reason, now, this.engine.clock.now());
  }
}
