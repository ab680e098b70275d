import { messageOf, type ConfigError } from '../../util/errors.js';
import { decodeText } from './encoding.js';
import { Parser, type SourceNode } from './parser.js';
import { errorAt } from './position.js';

/** Parsed JSON, and a way to find the position in the text that an error is about. */
export interface JsonDocument {
  readonly value: unknown;
  /**
   * Puts `source:line:column:` before an error whose message begins with a path, such as `outputs[0].level must be…`,
   * `loggers["shop.db"].labels.x…` or `outputs[0]: unknown option "too"`. Any other gets the place where the data starts.
   */
  locate(error: unknown): ConfigError;
}

/**
 * Reads JSON as people save it: in UTF-8 or UTF-16, with a byte-order mark, CRLF, comments and trailing commas.
 * Anything else, a repeated key included, throws a `ConfigError` that begins `source:line:column:`.
 */
export function readJson(input: string | Uint8Array, source: string): JsonDocument {
  const text = typeof input === 'string' ? input : decodeText(input, source);
  const parser = new Parser(text, source);
  return {
    value: parser.document(),
    locate(error) {
      const message = messageOf(error);
      const path = message.startsWith('[') ? message : `.${message}`;
      return Object.assign(errorAt(source, text, offsetOf(path, parser.root), message), { cause: error });
    },
  };
}

/** Follows the path that `message` begins with for as far as the data has it. */
function offsetOf(message: string, node: SourceNode): number {
  const unknown = /^[^"[]*?: unknown option ("(?:[^"\\]|\\.)*")/.exec(message)?.[1];
  // A key may begin with another, as `a.b` does with `a`.
  const longestFirst = [...node.members].sort(([a], [b]) => b.length - a.length);
  for (const [key, member] of longestFirst) {
    const step = [`.${key}`, `[${key}]`, `[${JSON.stringify(key)}]`].find(
      (spelling) => message.startsWith(spelling) && /^[ .:[]/.test(message.slice(spelling.length)),
    );
    if (step !== undefined) return offsetOf(message.slice(step.length), member);
  }
  return longestFirst.find(([key]) => JSON.stringify(key) === unknown)?.[1].keyAt ?? node.valueAt;
}

/** `"true"` and `"false"`, in any letter case, as booleans. Anything else is left for its own check to judge. */
export function asBoolean(value: unknown): unknown {
  const word = typeof value === 'string' ? value.trim().toLowerCase() : undefined;
  return word === 'true' || word === 'false' ? word === 'true' : value;
}

/** A decimal number in quotes as a number. Anything else is left for its own check to judge. */
export function asNumber(value: unknown): unknown {
  // `"1.000"` is one to some people and a thousand to others.
  return typeof value === 'string' && /^\s*[+-]?\d+(?:\.(?!\d{3}\s*$)\d+)?\s*$/.test(value) ? Number(value) : value;
}
