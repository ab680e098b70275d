import { MAX_LINE_LENGTH } from './line-splitter.js';

const NEWLINE = 0x0a;
const LENGTH_BYTES = 8;

/** Whether a file that starts so is from `journalctl -o export`. */
export function isJournalExport(start: string): boolean {
  return /^__(?:CURSOR|REALTIME_TIMESTAMP)=/.test(start);
}

/**
 * Turns journald's export format into its JSON, one record a line. This is done on the bytes, since a value with a
 * newline in it comes after its length in binary.
 */
export async function* journalLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let bytes = Buffer.alloc(0);
  let record: [name: string, value: string][] = [];
  let size = 0;
  const finish = (): string => {
    const line = record.length > 0 ? `${JSON.stringify(Object.fromEntries(record))}\n` : '';
    record = [];
    size = 0;
    return line;
  };
  for await (const chunk of chunks) {
    bytes = Buffer.concat([bytes, chunk]);
    let lines = '';
    for (let field = nextField(bytes); field !== undefined; field = nextField(bytes)) {
      bytes = bytes.subarray(field.end);
      size += field.end;
      if (field.name === '') lines += finish();
      else record.push([field.name, field.value]);
    }
    yield Buffer.from(lines);
    if (size + bytes.length > MAX_LINE_LENGTH) throw new Error('a record is longer than 4 MiB; use journalctl -o json');
  }
  const last = nextField(Buffer.concat([bytes, Buffer.of(NEWLINE)]));
  if (last !== undefined && last.name !== '') record.push([last.name, last.value]);
  yield Buffer.from(finish());
  if (last === undefined) throw new Error('the export ends in the middle of a value');
}

/** The field at the start of `bytes`, if all of it is there. The empty line after a record has no name. */
function nextField(bytes: Buffer): { name: string; value: string; end: number } | undefined {
  const start = bytes.indexOf(NEWLINE) + 1;
  if (start === 0) return undefined;
  const line = bytes.toString('utf8', 0, start).replace(/\r?\n$/, '');
  const equals = line.indexOf('=');
  if (line === '') return { name: '', value: '', end: start };
  if (equals > 0) return { name: line.slice(0, equals), value: line.slice(equals + 1), end: start };
  if (bytes.length < start + LENGTH_BYTES) return undefined;
  const end = start + LENGTH_BYTES + Number(bytes.readBigUInt64LE(start)) + 1;
  if (bytes.length < end) return undefined;
  return { name: line, value: bytes.toString('utf8', start + LENGTH_BYTES, end - 1), end };
}
