import { createReadStream } from 'node:fs';
import { MAX_BODY_BYTES } from '../../control/protocol/wire.js';
import { fileError } from '../input/log-file.js';

/**
 * The bytes of a file, or of stdin for `-`. Reading stops with an error once they exceed the limit on a request body.
 */
export async function readSmallFile(path: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (path === '-' ? process.stdin : createReadStream(path)) as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > MAX_BODY_BYTES) throw new Error('it is over 1 MiB');
      chunks.push(chunk);
    }
  } catch (error) {
    throw fileError(`cannot read ${sourceName(path)}`, error);
  }
  return Buffer.concat(chunks);
}

export function sourceName(path: string): string {
  return path === '-' ? 'stdin' : path;
}
