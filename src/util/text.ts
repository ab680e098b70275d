/** V8 copies a shorter slice by itself. */
const MIN_SLICE = 13;

/** The same text in memory of its own. A slice of a huge string would otherwise keep all of that string alive. */
export function copyText(text: string): string {
  return text.length < MIN_SLICE ? text : ` ${text}`.slice(1);
}

/** The engine's one copy of a text, which is also the copy that a string literal has. It is found again by address. */
export function intern(text: string): string {
  const holder = Object.create(null) as Record<string, true>;
  holder[text] = true;
  return Object.keys(holder)[0] ?? text;
}

/** A copy of the start of a text, with a mark where it was cut. */
export function excerpt(text: string, length: number): string {
  return copyText(text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`);
}
