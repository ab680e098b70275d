// Fastify, Nest and winston run on Node, so here a call of `log(…)` with no level is only a slip.

export const PINO_ADVICE = 'it is not a pino logger';
export const NEST_ADVICE = 'log() takes a level first';

export function readForeignCall(first: unknown, rest: readonly unknown[]): object {
  return { level: 'info', values: [first, ...rest], advice: NEST_ADVICE };
}
