import type { Entry } from '../../core/contracts/entry.js';
import type { Sink } from '../../core/contracts/sink.js';
import type { SinkOrStream } from '../../core/contracts/stream.js';
import { Outlet, type Receipt, type Terms } from '../../core/delivery/outlet.js';
import { badValue, trouble } from '../../core/errors.js';
import { checkOptions } from '../../core/options.js';
import { toInner } from '../adapter.js';
import { recordOf } from '../lines.js';

/** What goes around one record. */
export interface Envelope {
  /** What goes before it. */
  readonly prefix?: string | Uint8Array | undefined;
  /** What goes after it, before its line ending. */
  readonly suffix?: string | Uint8Array | undefined;
}

type Wrap = (entry: Entry, record: Uint8Array) => Envelope;

class EnvelopeOutlet extends Outlet {
  readonly name: string;
  override readonly readsEntry = true;

  constructor(
    private readonly sink: Outlet,
    private readonly wrap: Wrap,
  ) {
    super([sink]);
    this.name = `envelope(${sink.name})`;
  }

  send(line: Uint8Array, entry: Entry, receipt: Receipt, terms?: Terms): void {
    const record = recordOf(line);
    let wrapped: Uint8Array;
    try {
      const around = this.wrap(entry, record);
      checkOptions(around, ['prefix', 'suffix'], 'its result');
      const { prefix = '', suffix = '' } = around;
      wrapped = Buffer.concat([bytesOf(prefix), record, bytesOf(suffix), line.subarray(record.length)]);
    } catch (error) {
      return receipt({ reason: 'write_failed', error: trouble('the envelope failed', error) });
    }
    this.sink.send(wrapped, entry, receipt, terms);
  }

  override status(): Readonly<Record<string, unknown>> {
    return this.sink.status?.() ?? {};
  }
}

function bytesOf(part: string | Uint8Array): Uint8Array {
  return typeof part === 'string' ? Buffer.from(part) : part;
}

/**
 * Puts a prefix and a suffix around each record. `wrap` gets the entry, and the line without its line ending.
 *
 * @example envelope(http(url), () => ({ prefix: '{"event":', suffix: '}' }));
 */
export function envelope(sink: SinkOrStream, wrap: (entry: Entry, record: Uint8Array) => Envelope): Sink {
  if (typeof (wrap as unknown) !== 'function') throw badValue('envelope: the second argument', 'a function', wrap);
  return new EnvelopeOutlet(toInner(sink, 'envelope: the sink'), wrap);
}
