import type { Writable } from 'node:stream';
import type { Entry } from '../core/contracts/entry.js';
import type { Ack, Failure } from '../delivery/base-sink.js';
import { BackpressureSink } from './backpressure-sink.js';

/** Whether it is a Node stream. Asking `instanceof` would load `node:stream`, and miss a copy from npm. */
export function isWritable(value: object): value is Writable {
  const { on, writableLength } = value as Partial<Writable>;
  return typeof on === 'function' && typeof writableLength === 'number';
}

/** A Node `Writable`. A line is delivered when the stream has written it. The stream is its owner's to end. */
export class WritableSink extends BackpressureSink {
  readonly name = 'stream';
  override readonly terminal: boolean;
  private full = false;

  constructor(private readonly stream: Writable) {
    super();
    this.terminal = (stream as { isTTY?: unknown }).isTTY === true;
  }

  protected get ready(): boolean {
    return !this.full || this.inFlight.size === 0;
  }

  protected begin(line: Uint8Array, _entry: Entry, ack: Ack): void {
    const { stream } = this;
    if (!stream.writable) return ack(this.ended());
    const settle = this.trackWrite(ack);
    try {
      this.full = !stream.write(line, (error) => settle(error ? { reason: 'write_failed', error } : undefined));
    } catch (error) {
      return settle({ reason: 'write_failed', error });
    }
    // The callback of a write that is already done comes in the next tick, and at exit there is none.
    if (stream.writableLength === 0 && !stream.errored && !stream.destroyed) settle();
  }

  protected override start(): void {
    this.stream.off('error', this.onError).on('error', this.onError).on('drain', this.onDrain);
    this.stream.on('close', this.onClose);
  }

  protected override stop(): void {
    // A write of ours may still fail, and an error that nobody listens for would end the process.
    if (this.inFlight.size === 0 && !this.stream.errored) this.stream.off('error', this.onError);
    this.stream.off('drain', this.onDrain).off('close', this.onClose);
    this.giveUp();
  }

  private ended(): Failure {
    return { reason: 'write_failed', error: this.stream.errored ?? new Error('the stream has ended') };
  }

  private readonly onError = (error: unknown): void => {
    if (!this.isOpen) return;
    if (!this.stream.writable) this.setFault({ reason: 'write_failed', error });
    this.onDrain();
  };

  private readonly onDrain = (): void => {
    this.full = false;
    this.advance();
  };

  /** A stream that is destroyed in the middle of a write may never call back. */
  private readonly onClose = (): void => this.giveUp(this.ended());
}
