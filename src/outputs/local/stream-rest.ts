import type { Writable } from 'node:stream';

/** Writes that a stream makes together. Node starts a new list each time, and leaves the old one as it was. */
export type Writes = readonly ({ readonly chunk: string | Uint8Array; readonly encoding?: BufferEncoding } | null)[];

interface Internals {
  readonly _handle?: { readonly writeQueueSize?: number } | null;
  readonly _writableState?: { readonly buffered?: Writes };
  readonly writableBuffer?: Writes;
}

/** What a stream has yet to write, and whether that goes on at the very byte where it stopped. */
export interface Rest {
  readonly bytes: Buffer;
  readonly follows: boolean;
}

/** The list that the latest write has joined, if it had to wait. */
export const waitingIn = (stream: Writable): Writes | undefined => (stream as Internals)._writableState?.buffered;

/**
 * The rest of a pipe or a socket of Node's, `console.log`'s lines included. `known` are writes that are either waiting
 * or under way. Of a write under way that is not among them, the rest is out of reach.
 */
export function restOfPipe(stream: Writable, known: Writes | undefined): Rest | undefined {
  const { _handle: handle, writableBuffer = [] } = stream as Internals;
  const left = handle?.writeQueueSize;
  if (left === undefined || known === undefined || 'Bun' in globalThis || 'Deno' in globalThis) return undefined;
  const underWay = bytesOf(known === waitingIn(stream) ? [] : known);
  const follows = left <= underWay.length;
  const tail = underWay.subarray(follows ? underWay.length - left : 0);
  return { bytes: Buffer.concat([tail, bytesOf(writableBuffer)]), follows };
}

/** For any other stream, those of `lines` that it may not have written. */
export function restOfLines(stream: Writable, lines: readonly string[]): Rest {
  const { _handle: handle, writableBuffer = [] } = stream as Internals;
  const bytes = Buffer.from(lines.join(''));
  const at = Math.max(0, bytes.length - bytesOf(writableBuffer).length - (handle?.writeQueueSize ?? 0));
  let length = 0;
  const follows = lines.toReversed().some((line) => (length += line.length) === stream.writableLength);
  return { bytes: bytes.subarray(follows || at === 0 ? at : bytes.lastIndexOf('\n', at - 1) + 1), follows };
}

function bytesOf(writes: Writes): Buffer {
  return Buffer.concat(
    writes.flatMap((write) => {
      if (write === null) return [];
      return typeof write.chunk === 'string' ? Buffer.from(write.chunk, write.encoding) : write.chunk;
    }),
  );
}
