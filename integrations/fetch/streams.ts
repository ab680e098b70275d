import type { OpenScope } from '../../src/index.js';

const { Bun } = globalThis as { Bun?: { inspect(value: unknown): string } };

/**
 * Whether the application is still producing this body. Any other is left alone: passed through a stream of ours, text
 * or a file would lose its length and the runtime's fast path.
 */
export function isStreamed(response: Response, contentType: string): boolean {
  // In Bun all bodies look alike, and only the description of a response tells what it was made from.
  if (Bun) return !contentType.startsWith('application/json') && Bun.inspect(response).includes('\n  ReadableStream');
  const { body } = response;
  if (body === null || body.locked) return false;
  try {
    // The runtime's own bodies are byte streams, and only those have this kind of reader.
    body.getReader({ mode: 'byob' }).releaseLock();
    return false;
  } catch {
    return true;
  }
}

/** Hears how a body ends. */
export interface BodyListener {
  readonly scope: OpenScope;
  bodyEnded(cutShort: boolean, error?: unknown): void;
}

/** The same chunks, read no sooner than they are asked for. The source's own callbacks run in the request's scope. */
export function watchBody(body: ReadableStream<unknown>, listener: BodyListener): ReadableStream {
  const reader = body.getReader();
  const { scope } = listener;
  let isCancelled = false;
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await scope
          .run(() => reader.read())
          .catch((error: unknown) => {
            listener.bodyEnded(true, error);
            throw error;
          });
        if (isCancelled) return;
        if (done) {
          listener.bodyEnded(false);
          controller.close();
        } else controller.enqueue(value);
      },
      cancel(reason) {
        isCancelled = true;
        listener.bodyEnded(true);
        return scope.run(() => reader.cancel(reason));
      },
    },
    { highWaterMark: 0 },
  );
}
