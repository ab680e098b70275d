import { ControlError, fromRpcError, toRpcError, type RpcError } from '../protocol/errors.js';

/** How long a process has to answer for itself. */
export const PATIENCE = 3000;

/** What goes between a primary and a worker. The application's own listeners see it too, and know it by `logweir`. */
export interface Message {
  /** Which of the process's controlled registries it is for. */
  readonly logweir: number;
  readonly id: number;
  /** Absent in an answer. */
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
  readonly silence: string;
}

/** Questions and answers, both ways, over the IPC channel between a primary and one worker. */
export class Channel {
  private readonly waiting = new Map<number, (answer?: Message) => void>();
  private serial = 0;

  constructor(private readonly options: ChannelOptions) {}

  ask(topic: string, body?: unknown, patience = PATIENCE): Promise<unknown> {
    const id = this.serial++;
    return new Promise((resolve, reject) => {
      const settle = (answer?: Message): void => {
        clearTimeout(timer);
        this.waiting.delete(id);
        if (answer === undefined) reject(new ControlError('unavailable', this.options.silence));
        else if (answer.error === undefined) resolve(answer.body);
        else reject(fromRpcError(answer.error));
      };
      const timer = setTimeout(settle, patience).unref();
      this.waiting.set(id, settle);
      this.post({ id, topic, body });
    });
  }

  receive(message: Message): void {
    const { id, topic, body } = message;
    if (topic === undefined) return this.waiting.get(id)?.(message);
    // The work starts at once, so changes take effect in the order in which they were sent.
    new Promise((resolve) => resolve(this.options.answer(topic, body))).then(
      (answer) => this.post({ id, body: answer }),
      (error: unknown) => this.post({ id, error: toRpcError(error) }),
    );
  }

  /** Gives up on every open question. */
  close(): void {
    for (const settle of this.waiting.values()) settle();
  }

  private post(message: Omit<Message, 'logweir'>): void {
    // Without a callback, sending to a process that has gone would be an unhandled 'error' event.
    this.options.send({ logweir: this.options.number, ...message }, (error) => {
      if (error && message.topic !== undefined) this.waiting.get(message.id)?.();
    });
  }
}
