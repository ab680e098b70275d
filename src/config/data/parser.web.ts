import type { SourceNode } from './parser.js';

/** Plain JSON, with no comments, and no places for errors. That keeps the full parser out of a bundle. */
export class Parser {
  readonly root: SourceNode = { keyAt: 0, valueAt: 0, members: new Map() };

  constructor(private readonly text: string) {}

  document(): unknown {
    try {
      return JSON.parse(this.text);
    } catch {
      // The engine's own message quotes the text, which may hold a password.
      throw new Error('it is not JSON');
    }
  }
}
