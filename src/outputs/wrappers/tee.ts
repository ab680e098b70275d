import type { Entry } from '../../core/contracts/entry.js';
import type { Sink } from '../../core/contracts/sink.js';
import { BaseSink, type Ack, type Failure, type WriteOptions } from '../../delivery/base-sink.js';
import { ConfigError } from '../../util/errors.js';
import { toInner } from '../adapter.js';
import type { SinkOrStream } from '../sink-or-stream.js';

interface Branch {
  readonly sink: BaseSink;
  written: number;
  dropped: number;
}

class TeeSink extends BaseSink {
  readonly name: string;
  private readonly branches: readonly Branch[];

  constructor(sinks: readonly BaseSink[]) {
    super(sinks);
    this.name = `tee(${sinks.map(({ name }) => name).join(', ')})`;
    this.branches = sinks.map((sink) => ({ sink, written: 0, dropped: 0 }));
  }

  send(line: Uint8Array, entry: Entry, ack: Ack, options?: WriteOptions): void {
    let unacked = this.branches.length;
    let first: Failure | undefined;
    let final = false;
    for (const branch of this.branches) {
      const onAck: Ack = (failure) => {
        if (failure === undefined) branch.written++;
        else if (!failure.spooled) branch.dropped++;
        // A line that one branch has lost is lost, even if another has left it on disk.
        if (first === undefined || first.spooled) first = failure ?? first;
        // A spool above must not send it again to a branch that has it, or has refused it.
        final ||= failure === undefined || failure.spooled === true || failure.final === true;
        if (--unacked === 0) ack(final && first ? { ...first, final } : first);
      };
      branch.sink.send(line, entry, onAck, options);
    }
  }

  override status(): Readonly<Record<string, unknown>> {
    return {
      sinks: this.branches.map(({ sink, ...counts }) => ({
        name: sink.name,
        ...counts,
        status: sink.status?.(),
      })),
    };
  }
}

/**
 * Sends each line to every sink. It counts as written when all of them have it, and as dropped if one gave it up.
 *
 * Its `status` has each sink's own counts. Put a queue or a fallback on the branch that needs it, since a queue around
 * a tee moves at the pace of the slowest.
 *
 * @example configure({ outputs: [{ to: tee(stdout(), file('app.log')) }] });
 */
export function tee(...sinks: readonly SinkOrStream[]): Sink {
  if (sinks.length === 0) throw new ConfigError('tee needs at least one sink');
  return new TeeSink(sinks.map((sink, index) => toInner(sink, `tee: sink ${String(index + 1)}`)));
}
