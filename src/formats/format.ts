import type { Format } from '../core/contracts/sink.js';
import { unwrap } from '../core/pipeline/entry.js';
import { ByteBuffer } from '../delivery/bytes.js';
import type { Encoder } from '../delivery/writer.js';
import { JsonEncoder } from './json/encoder.js';
import { DEFAULT_LAYOUT } from './layout.js';

/** What a format may want to know of the output that it writes to. */
export interface Destination {
  /** Whether the output is a terminal. */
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
    // webpack's minifier breaks a `??=` here.
    if (encoder === undefined) encoder = make({ terminal: false });
    encoder.encode(unwrap(entry), out);
    return out.bytes.subarray(0, out.length);
  };
  return Object.assign(format, { [MAKER]: make });
}

let plainJson: Encoder | undefined;

/** The encoder for an entry whose own format has thrown. */
export const PLAIN_JSON: Encoder = {
  encode: (entry, out) => (plainJson ??= new JsonEncoder(DEFAULT_LAYOUT)).encode(entry, out),
};

/** The encoder of any format. */
export function toEncoder(format: Format, destination: Destination): Encoder {
  return (format as { [MAKER]?: EncoderMaker })[MAKER]?.(destination) ?? callingEncoder(format);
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
