import type { Writable } from 'node:stream';
import type { Sink } from '../core/contracts/sink.js';

/** A sink or a Node `Writable`. The stream's `write` is left out so that an inline sink's parameters get their types. */
export type SinkOrStream = Sink | Omit<Writable, 'write'>;
