const CR = 0x0d;
const LF = 0x0a;

/** A line without its line ending. */
export function recordOf(line: Uint8Array): Uint8Array {
  if (line.at(-1) !== LF) return line;
  return line.subarray(0, line.at(-2) === CR ? -2 : -1);
}
