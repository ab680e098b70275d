import { createReadStream } from 'node:fs';
import { MOST_BODY_BYTES } from '../../control/protocol/wire.js';
import { fileTrouble } from '../input/file.js';

/** The bytes of a file, or of stdin for `-`. One that no request could hold is refused before it fills memory. */
export async function readSmallFile(path: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (path === '-' ? process.stdin : createReadStream(path)) as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > MOST_BODY_BYTES) throw new Error('it is over 1 MiB');
      chunks.push(chunk);
    }
  } catch (error) {
    throw fileTrouble(`cannot read ${sourceName(path)}`, error);
  }
  return Buffer.concat(chunks);
}

export function sourceName(path: string): string {
  return path === '-' ? 'stdin' : path;
}
