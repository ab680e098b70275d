import type { Format } from '../core/contracts/sink.js';
import { ByteBuffer } from '../core/delivery/bytes.js';
import type { Encoder } from '../core/delivery/outputs.js';
import { innards, type LogEntry } from '../core/entry.js';
import { trouble } from '../core/errors.js';
import { JsonEncoder } from './json/encoder.js';
import { toLayout } from './layout.js';

/** What a format may want to know of the output that it writes to. */
export interface Destination {
  /** Whether a person is watching. */
  readonly terminal: boolean;
}

type EncoderMaker = (destination: Destination) => Encoder;

// Not a registered symbol: an encoder reaches into entries, so another copy of the package calls the function instead.
const MAKER = Symbol('encoder');

const NEWLINE = 0x0a;

/** A shipped format: a function like any user's, with an encoder behind it that outputs use directly. */
export function defineFormat(make: EncoderMaker): Format {
  let encoder: Encoder | undefined;
  const format: Format = (entry) => {
    const out = new ByteBuffer(1024);
    (encoder ??= make({ terminal: false })).encode(innards(entry), out);
    return out.bytes.subarray(0, out.length);
  };
  return Object.assign(format, { [MAKER]: make });
}

/** The encoder of any format. If the format throws, that is reported and the line is written as plain JSON. */
export function toEncoder(format: Format, destination: Destination): Encoder {
  const encoder = (format as { [MAKER]?: EncoderMaker })[MAKER]?.(destination) ?? callingEncoder(format);
  return new GuardedEncoder(encoder);
}

function callingEncoder(format: Format): Encoder {
  return {
    encode(entry, out) {
      const start = out.length;
      const line: unknown = format(entry);
      if (typeof line === 'string') out.text(line);
      else if (ArrayBuffer.isView(line)) out.append(line as Uint8Array);
      else throw new TypeError(`it returned ${typeof line}, not a string or bytes`);
      if (out.length === start || out.bytes[out.length - 1] !== NEWLINE) out.byte(NEWLINE);
    },
  };
}

class GuardedEncoder implements Encoder {
  private spare: Encoder | undefined = undefined;

  constructor(private readonly encoder: Encoder) {}

  encode(entry: LogEntry, out: ByteBuffer): void {
    const start = out.length;
    try {
      this.encoder.encode(entry, out);
    } catch (error) {
      out.length = start;
      entry.node.engine.report(trouble('a format failed, so the line was written as JSON', error));
      // A middleware may have set a time that no date has.
      if (Number.isNaN(new Date(entry.time).getTime())) entry.time = entry.node.engine.now();
      (this.spare ??= new JsonEncoder(toLayout({}, 'json'))).encode(entry, out);
    }
  }
}
