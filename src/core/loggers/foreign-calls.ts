// Other loggers' ways of calling. A logweir logger that is handed to Fastify or Nest gets these, and must lose no text.

export const PINO_ADVICE =
  'it is being used as a pino logger; wrap it in asPino from logweir/pino, or for Fastify use logweir/fastify';

/** What `log(…)` was given in place of a level: the level and arguments that were meant, and what to report. */
export function readForeignCall(
  first: unknown,
  rest: readonly unknown[],
): { level: unknown; values: readonly unknown[]; advice?: string } {
  if (typeof first === 'object' && first !== null && 'level' in first && 'message' in first) {
    const { level, message, ...fields } = first;
    const values = first instanceof Error ? [first, ...rest] : [message, fields, ...rest];
    return { level, values, advice: 'it is being used as a winston logger; use winstonTransport from logweir/winston' };
  }
  // One word in lower case before a message is more likely a misspelt level than a message.
  if (typeof first === 'string' && /^[a-z]+$/.test(first) && rest.length > 0 && !isNestContext(rest.at(-1))) {
    return { level: first, values: rest };
  }
  if (typeof first === 'number' || first === undefined) return { level: first, values: rest };
  const advice = 'log() takes a level first; for Nest, use nestLogger from logweir/nest';
  return { level: 'info', values: [first, ...rest], advice };
}

/** Nest passes the name of a class last. */
function isNestContext(value: unknown): boolean {
  return typeof value === 'string' && /^[A-Z]\w*$/.test(value);
}
