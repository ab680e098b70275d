/** The start of a text, with a mark where it was cut. It is a copy, since a slice would keep the whole alive. */
export function excerpt(text: string, length: number): string {
  if (text.length <= length) return text;
  return Buffer.from(`${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`).toString();
}
