import type { Failure } from '../../delivery/base-sink.js';
import type { Batch } from './batch.js';
import type { SendError, SendResult } from './transport.js';

/** What an attempt means for the lines of its batch. */
export class Settlement {
  /** Why some lines are to be sent again, if any are. */
  readonly retry: SendError | undefined;
  /** Those lines. */
  readonly kept: Batch | undefined;
  /** Each reason for which lines are given up. */
  readonly refusals = new Map<SendError, Failure>();

  /** `strikes` is how many earlier attempts at these lines count against a limited number of `attempts`. */
  constructor(
    private readonly batch: Batch,
    private readonly result: SendResult,
    strikes: number,
  ) {
    for (const sendError of [result].flat()) {
      if (sendError === undefined) continue;
      if (strikes + 1 < (sendError.attempts ?? Infinity)) this.retry ??= sendError;
      else
        this.refusals.set(sendError, {
          reason: 'write_failed',
          error: sendError.error,
          final: sendError.attempts === 1,
        });
    }
    this.kept = this.retry && batch.partition((index) => this.isKept(this.errorAt(index)))[0];
  }

  /** Acks each line that is not kept. */
  acknowledge(): void {
    this.batch.acks.forEach((ack, index) => {
      const sendError = this.errorAt(index);
      if (!this.isKept(sendError)) ack(sendError && this.refusals.get(sendError));
    });
  }

  private errorAt(index: number): SendError | undefined {
    return Array.isArray(this.result) ? this.result[index] : this.result;
  }

  private isKept(sendError: SendError | undefined): boolean {
    return sendError !== undefined && !this.refusals.has(sendError);
  }
}
