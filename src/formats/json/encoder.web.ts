import type { LogEntry } from '../../core/pipeline/entry.js';
import type { ByteBuffer } from '../../delivery/bytes.js';
import type { Encoder } from '../../delivery/writer.js';
import type { Layout } from '../layout.js';
import { generalLine, type Dialect } from './general.js';

/** The general path alone. The byte path would add a tenth to a bundle, to save less time than the console takes. */
export class JsonEncoder implements Encoder {
  constructor(
    private readonly layout: Layout,
    private readonly dialect: Dialect = {},
  ) {}

  encode(entry: LogEntry, out: ByteBuffer): void {
    out.text(generalLine(entry, this.layout, this.dialect));
  }
}
