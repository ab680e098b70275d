/** Names and values to log. Any object will do. */
export type Fields = object;

/** A value as the line shows it: what `JSON.parse` would give back. */
export type PlainValue = string | number | boolean | null | PlainValue[] | PlainFields;

/** Fields as the line shows them. */
export interface PlainFields {
  /** A field. */
  [key: string]: PlainValue;
}
