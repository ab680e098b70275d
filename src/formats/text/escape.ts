/** What can end a line, drive a terminal, or reorder the text around it. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const UNSAFE_OR_BACKSLASH = new RegExp(`\\\\|${UNSAFE.source}`, 'gu');

const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\\': '\\\\' };

const escapeOne = (character: string): string =>
  SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Any text as one line that a terminal only shows: control characters become `\n`, `\u001b` and the like. */
export function safeText(text: string): string {
  return text.replace(UNSAFE, escapeOne);
}

/** `safeText` that a program can undo, since backslashes are doubled too. */
export function escapeText(text: string): string {
  return text.replace(UNSAFE_OR_BACKSLASH, escapeOne);
}

/** A value as JSON on one safe line. JSON alone would let the controls above U+001F through. */
export function safeJson(value: unknown): string {
  return safeText(JSON.stringify(value));
}

/** The safe lines of a text, for a format that indents them. Tabs are kept as spaces. */
export function safeLines(text: string): string[] {
  return text.split(/\r?\n/).map((line) => safeText(line.replaceAll('\t', '    ')));
}
