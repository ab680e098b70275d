import { ControlError, fromRpcError, toRpcError, type RpcError } from '../protocol/errors.js';

/** How long to wait for another process to reply, in milliseconds. */
export const REPLY_TIMEOUT = 3000;

/** An IPC message. The application's own listeners receive it too, and can recognise it by the `logweir` key. */
export interface Message {
  /** The index of the controlled registry that the message is for. */
  readonly logweir: number;
  readonly id: number;
  /** Set in a request, absent in a reply. */
  readonly topic?: string;
  readonly body?: unknown;
  readonly error?: RpcError;
}

export function isMessage(value: unknown): value is Message {
  return typeof (Object(value) as Partial<Message>).logweir === 'number';
}

export interface ChannelOptions {
  readonly number: number;
  readonly send: (message: Message, done: (error: Error | null) => void) => void;
  readonly answer: (topic: string, body: unknown) => unknown;
  /** The error's text when the other side is silent or gone. */
  readonly noReplyMessage: string;
}

/** Requests and replies, in both directions, over the IPC channel between a primary and one worker. */
export class Channel {
  private readonly pending = new Map<number, (answer?: Message) => void>();
  private nextId = 0;

  constructor(private readonly options: ChannelOptions) {}

  request(topic: string, body?: unknown, timeout = REPLY_TIMEOUT): Promise<unknown> {
    const id = this.nextId++;
    return new Promise((resolve, reject) => {
      const settle = (answer?: Message): void => {
        clearTimeout(timer);
        this.pending.delete(id);
        if (answer === undefined) reject(new ControlError('unavailable', this.options.noReplyMessage));
        else if (answer.error === undefined) resolve(answer.body);
        else reject(fromRpcError(answer.error));
      };
      const timer = setTimeout(settle, timeout).unref();
      this.pending.set(id, settle);
      this.post({ id, topic, body });
    });
  }

  receive(message: Message): void {
    const { id, topic, body } = message;
    if (topic === undefined) return this.pending.get(id)?.(message);
    // The work starts at once, so changes take effect in the order in which they were sent.
    new Promise((resolve) => resolve(this.options.answer(topic, body))).then(
      (answer) => this.post({ id, body: answer }),
      (error: unknown) => this.post({ id, error: toRpcError(error) }),
    );
  }

  /** Rejects every pending request. */
  close(): void {
    for (const settle of this.pending.values()) settle();
  }

  private post(message: Omit<Message, 'logweir'>): void {
    // Without a callback, sending to a process that has gone would be an unhandled 'error' event.
    this.options.send({ logweir: this.options.number, ...message }, (error) => {
      if (error && message.topic !== undefined) this.pending.get(message.id)?.();
    });
  }
}
