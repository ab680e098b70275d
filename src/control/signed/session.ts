import { randomUUID } from 'node:crypto';

export const MAX_NONCES = 10_000;

/** The parts of a request that protect it against replay. */
export interface RequestStamp {
  readonly sessions: readonly string[];
  readonly nonce: string;
}

export type Admission = 'admitted' | 'replayed' | { readonly session: string };

/**
 * Admits each request once. A request must name the current session, whose random id lasts exactly as long as the table
 * of nonces. A restart or a full table starts a new session, which invalidates all earlier requests. So a nonce is
 * never forgotten while it could be replayed, and no clock is involved.
 */
export class Session {
  private id = randomUUID();
  private readonly nonces = new Set<string>();

  admit({ sessions, nonce }: RequestStamp): Admission {
    if (!sessions.includes(this.id)) return { session: this.id };
    if (this.nonces.has(nonce)) return 'replayed';
    this.nonces.add(nonce);
    if (this.nonces.size >= MAX_NONCES) {
      this.id = randomUUID();
      this.nonces.clear();
    }
    return 'admitted';
  }
}
