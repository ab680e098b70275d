import { ConfigError } from '../../util/errors.js';

/** The line and column, both from 1, of an offset in `text`. Lines may end in LF, CRLF or CR. */
export function positionOf(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}

/** An error that begins `source:line:column:`, which terminals and editors turn into a link. */
export function errorAt(source: string, text: string, offset: number, cause: string): ConfigError {
  const { line, column } = positionOf(text, offset);
  return new ConfigError(`${source}:${String(line)}:${String(column)}: ${cause}`);
}
