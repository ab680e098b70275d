import type { IncomingMessage } from 'node:http';
import { MAX_BODY_BYTES } from '../protocol/wire.js';
import { HttpError } from './request-handler.js';

/** A request's JSON body, whether or not a body parser has already read it. */
export async function readJsonBody(request: IncomingMessage & { readonly body?: unknown }): Promise<unknown> {
  if (Number(request.headers['content-length']) > MAX_BODY_BYTES) throw tooLarge();
  // Express 4 sets `body` to {} even where no parser has read anything, so only the stream can tell.
  const body = request.readableEnded ? request.body : await readBytes(request);
  const raw = typeof body === 'string' || body instanceof Uint8Array;
  if (Buffer.byteLength(raw ? body : JSON.stringify(body ?? null)) > MAX_BODY_BYTES) throw tooLarge();
  try {
    return raw ? JSON.parse(typeof body === 'string' ? body : new TextDecoder().decode(body)) : body;
  } catch {
    throw new HttpError(400, 'the body is not JSON');
  }
}

function readBytes(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer | string) => {
      // The rest is read and dropped: a client that is cut off while it sends never sees the status.
      if (size > MAX_BODY_BYTES) return;
      size += Buffer.byteLength(chunk);
      if (size <= MAX_BODY_BYTES) chunks.push(Buffer.from(chunk));
      else reject(tooLarge());
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () => reject(new HttpError(400, 'the request was cut off')));
    request.resume();
  });
}

function tooLarge(): HttpError {
  return new HttpError(413, 'the body is over 1 MiB');
}
