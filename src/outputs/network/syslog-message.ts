import type { Entry } from '../../core/contracts/entry.js';
import { Level } from '../../core/levels.js';
import { recordOf } from '../lines.js';

/** The parts of a message that are the same for every line. */
export interface Origin {
  readonly facility: number;
  readonly hostname: string;
  readonly appName: string;
  readonly bom: boolean;
  readonly maxLength: number;
  /** Whether a message begins with its length, as on a stream. */
  readonly counted: boolean;
}

const CUT_MARK = '...[truncated]';
/** The last millisecond of the year 9999. */
const LAST_TIME = 253_402_300_799_999;

/** Makes the function that turns a line into an RFC 5424 message. Its MSGID is the logger's name. */
export function messageMaker(origin: Origin): (line: Uint8Array, entry: Entry) => Buffer {
  const { facility, hostname, appName, bom, maxLength, counted } = origin;
  const sender = `${token(hostname, 255)} ${token(appName, 48)} ${String(process.pid)}`;
  return (line, { time, level, logger }) => {
    const stamp = time >= 0 && time <= LAST_TIME ? new Date(time).toISOString() : '-';
    const priority = String(facility * 8 + severityOf(level));
    const head = `<${priority}>1 ${stamp} ${sender} ${token(logger.name, 32)} - ${bom ? '\ufeff' : ''}`;
    const message = cut(Buffer.concat([Buffer.from(head), recordOf(line)]), maxLength);
    return counted ? Buffer.concat([Buffer.from(`${String(message.length)} `), message]) : message;
  };
}

function severityOf(level: number): number {
  if (level >= Level.fatal) return 2;
  if (level >= Level.error) return 3;
  if (level >= Level.warn) return 4;
  return level >= Level.info ? 6 : 7;
}

/** A header field: printable ASCII without spaces, or `-` for none. */
function token(text: string, maxLength: number): string {
  return text.slice(0, maxLength).replace(/[^!-~]/g, '_') || '-';
}

function cut(message: Buffer, maxLength: number): Buffer {
  if (message.length <= maxLength) return message;
  let end = maxLength - CUT_MARK.length;
  // A byte of the form 10xxxxxx goes on with a character that began before it.
  while (((message[end] ?? 0) & 0xc0) === 0x80) end--;
  return message.subarray(0, end + message.write(CUT_MARK, end));
}
