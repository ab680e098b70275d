import { randomUUID } from 'node:crypto';

export const MOST_NONCES = 10_000;

/** What a request says of itself so that it can work only once. */
export interface Ticket {
  readonly sessions: readonly string[];
  readonly nonce: string;
}

export type Verdict = 'admitted' | 'replayed' | { readonly session: string };

/**
 * Admits each request once. A request names the session that it is for, whose id is random and lasts exactly as long
 * as the table of its nonces: a restart or a full table starts another, in which no earlier request is valid. So no
 * nonce is ever forgotten while it matters, and nothing here depends on anybody's clock.
 */
export class Session {
  private id = randomUUID();
  private readonly nonces = new Set<string>();

  admit({ sessions, nonce }: Ticket): Verdict {
    if (!sessions.includes(this.id)) return { session: this.id };
    if (this.nonces.has(nonce)) return 'replayed';
    this.nonces.add(nonce);
    if (this.nonces.size >= MOST_NONCES) {
      this.id = randomUUID();
      this.nonces.clear();
    }
    return 'admitted';
  }
}
