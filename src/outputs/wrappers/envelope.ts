import type { Entry } from '../../core/contracts/entry.js';
import type { Sink } from '../../core/contracts/sink.js';
import { BaseSink, type Ack, type WriteOptions } from '../../delivery/base-sink.js';
import { concat, toUtf8 } from '../../util/bytes.js';
import { badValue, wrapError } from '../../util/errors.js';
import { checkOptions } from '../../util/options.js';
import { toInner } from '../adapter.js';
import { recordOf } from '../lines.js';
import type { SinkOrStream } from '../sink-or-stream.js';

/** What goes around one record. */
export interface Envelope {
  /** What goes before it. */
  readonly prefix?: string | Uint8Array | undefined;
  /** What goes after it, before its line ending. */
  readonly suffix?: string | Uint8Array | undefined;
}

type Wrap = (entry: Entry, record: Uint8Array) => Envelope;

class EnvelopeSink extends BaseSink {
  readonly name: string;
  override readonly readsEntry = true;

  constructor(
    private readonly sink: BaseSink,
    private readonly wrap: Wrap,
  ) {
    super([sink]);
    this.name = `envelope(${sink.name})`;
  }

  send(line: Uint8Array, entry: Entry, ack: Ack, options?: WriteOptions): void {
    const record = recordOf(line);
    let wrapped: Uint8Array;
    try {
      const around = this.wrap(entry, record);
      checkOptions(around, ['prefix', 'suffix'], 'its result');
      const { prefix = '', suffix = '' } = around;
      wrapped = concat([bytesOf(prefix), record, bytesOf(suffix), line.subarray(record.length)]);
    } catch (error) {
      return ack({ reason: 'write_failed', error: wrapError('the envelope failed', error), final: true });
    }
    this.sink.send(wrapped, entry, ack, options);
  }

  override status(): Readonly<Record<string, unknown>> {
    return this.sink.status?.() ?? {};
  }
}

function bytesOf(part: string | Uint8Array): Uint8Array {
  return typeof part === 'string' ? toUtf8(part) : part;
}

/**
 * Puts a prefix and a suffix around each record. `wrap` gets the entry, and the line without its line ending.
 *
 * @example envelope(http(url), () => ({ prefix: '{"event":', suffix: '}' }));
 */
export function envelope(sink: SinkOrStream, wrap: (entry: Entry, record: Uint8Array) => Envelope): Sink {
  if (typeof (wrap as unknown) !== 'function') throw badValue('envelope: the second argument', 'a function', wrap);
  return new EnvelopeSink(toInner(sink, 'envelope: the sink'), wrap);
}
