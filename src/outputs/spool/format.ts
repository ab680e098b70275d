// The bytes of a spool file, version 1. Users have such files, so a change needs a new version: see docs/spool.md.

const MAGIC = 'logweir spool 1\n';
export const HEADER_BYTES = 32;
/** No UTF-8 text has these bytes, so after damage the next record can be found by them. */
const MARK = Buffer.from([0xff, 0xfe]);
const RECORD_HEADER_BYTES = 10;
const NEWLINE = 0x0a;

/** How far a file has been delivered: `count` records lie between the offsets `start` and `end`. */
export interface Progress {
  readonly start: number;
  readonly end: number;
  readonly count: number;
}

export interface StoredLine {
  /** What is known of the line's entry. */
  readonly facts: readonly unknown[];
  readonly line: Uint8Array;
  /** The offset after it. */
  readonly end: number;
}

export const crc32 = (data: string | Uint8Array): number => process.getBuiltinModule('node:zlib').crc32(data);

export function encodeHeader({ start, end, count }: Progress): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write(MAGIC);
  header.writeUInt32BE(start, 16);
  header.writeUInt32BE(end, 20);
  header.writeUInt32BE(count, 24);
  header.writeUInt32BE(crc32(header.subarray(0, 28)), 28);
  return header;
}

export function decodeHeader(bytes: Buffer): Progress | undefined {
  if (bytes.length < HEADER_BYTES) return undefined;
  const progress = { start: bytes.readUInt32BE(16), end: bytes.readUInt32BE(20), count: bytes.readUInt32BE(24) };
  return encodeHeader(progress).equals(bytes.subarray(0, HEADER_BYTES)) ? progress : undefined;
}

export function encodeRecord(facts: readonly unknown[], line: Uint8Array): Buffer {
  const text = `${JSON.stringify(facts)}\n`;
  const length = Buffer.byteLength(text) + line.length;
  const record = Buffer.allocUnsafe(RECORD_HEADER_BYTES + length);
  record.set(MARK);
  record.writeUInt32BE(length, 2);
  record.set(line, RECORD_HEADER_BYTES + record.write(text, RECORD_HEADER_BYTES));
  record.writeUInt32BE(crc32(record.subarray(RECORD_HEADER_BYTES)), 6);
  return record;
}

/** The whole records in `bytes`, which begin at `offset` in their file, and the number of damaged stretches. */
export function decodeRecords(bytes: Buffer, offset: number): { lines: StoredLine[]; gaps: number } {
  const lines: StoredLine[] = [];
  let gaps = 0;
  let lastEnd = 0;
  for (let at = 0; at >= 0 && at < bytes.length;) {
    const payload = payloadAt(bytes, at);
    const split = payload?.indexOf(NEWLINE) ?? -1;
    const facts = payload && parseFacts(payload.toString('utf8', 0, split));
    if (payload === undefined || facts === undefined) {
      if (at === lastEnd) gaps++;
      at = bytes.indexOf(MARK, at + 1);
    } else {
      lastEnd = at += RECORD_HEADER_BYTES + payload.length;
      lines.push({ facts, line: payload.subarray(split + 1), end: offset + at });
    }
  }
  return { lines, gaps };
}

function payloadAt(bytes: Buffer, at: number): Buffer | undefined {
  const start = at + RECORD_HEADER_BYTES;
  if (start > bytes.length || bytes[at] !== MARK[0] || bytes[at + 1] !== MARK[1]) return undefined;
  const end = start + bytes.readUInt32BE(at + 2);
  if (end > bytes.length) return undefined;
  const payload = bytes.subarray(start, end);
  return crc32(payload) === bytes.readUInt32BE(at + 6) ? payload : undefined;
}

function parseFacts(text: string): unknown[] | undefined {
  try {
    const facts: unknown = JSON.parse(text);
    return Array.isArray(facts) && typeof facts[2] === 'string' ? facts : undefined;
  } catch {
    return undefined;
  }
}
