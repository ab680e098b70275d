import type { Entry } from '../../core/contracts/entry.js';
import { concat, toUtf8 } from '../../util/bytes.js';
import { checkFunction, demand, isRecord, toChoice } from '../../util/options.js';
import { recordOf } from '../lines.js';

/** A collector's answer to one request. */
export interface HttpReply {
  /** Its status code. */
  readonly status: number;
  /** Its first 16 MiB, as text. */
  readonly body: string;
}

/**
 * What became of a batch or a line. `split` sends each half of the batch by itself, and refuses a line that is alone.
 * The `reason` that is reported, without credentials, is by default the start of the reply's body.
 */
export type HttpVerdict =
  | 'written'
  | 'retry'
  | 'refused'
  | 'split'
  | { readonly outcome: 'retry' | 'refused' | 'split'; readonly reason: string };

/** How `http` talks to one kind of collector. If one of its functions throws, the lines concerned are given up. */
export interface HttpProtocol {
  /** The requests' content type: `application/x-ndjson`. */
  readonly contentType?: string | undefined;
  /** Makes a line's record, once, as the sink takes it. By default that is the line, with its line ending. */
  encode?(line: Uint8Array, entry: Entry): string | Uint8Array;
  /** Makes a request's body. By default the records follow one another. */
  frame?(records: readonly Uint8Array[]): string | Uint8Array;
  /** Gives one verdict for the batch, or one for each record. `undefined` leaves it to the status, as without this. */
  judge?(reply: HttpReply, records: readonly Uint8Array[]): HttpVerdict | readonly HttpVerdict[] | undefined;
}

/** A shipped protocol may say that `encode` reads only an entry's time, level and logger. */
export interface Protocol extends HttpProtocol {
  readonly readsEntry?: boolean;
}

let encoder: InstanceType<typeof TextEncoder> | undefined;
let decoder: InstanceType<typeof TextDecoder> | undefined;

const NAMED: Readonly<Record<string, Protocol>> = {
  ndjson: {},
  'json-array': { contentType: 'application/json', frame: (records) => toJsonArray(records.map(recordOf)) },
};

export function toProtocol(protocol: unknown, where: string): Protocol {
  if (!isRecord(protocol)) return NAMED[toChoice(protocol, Object.keys(NAMED), where)] ?? {};
  const parts = ['encode', 'frame', 'judge'];
  for (const part of parts) checkFunction(protocol[part], `${where}.${part}`);
  const known = [...parts, 'contentType'].some((part) => protocol[part] !== undefined);
  demand(known, where, 'an object with contentType, encode, frame or judge');
  return protocol;
}

function toJsonArray(items: readonly Uint8Array[]): Uint8Array {
  const comma = toUtf8(',');
  return concat([toUtf8('['), ...items.flatMap((item) => [comma, item]).slice(1), toUtf8(']')]);
}

export function toBytesOf(result: unknown): Uint8Array {
  if (typeof result === 'string') return (encoder ??= new TextEncoder()).encode(result);
  if (ArrayBuffer.isView(result)) return result as Uint8Array;
  throw new TypeError(`it returned ${typeof result}, not a string or bytes`);
}

export function textOf(bytes: Uint8Array): string {
  return (decoder ??= new TextDecoder()).decode(bytes);
}

/** The members of a JSON object, or undefined for any other text. */
export function membersOf(json: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
