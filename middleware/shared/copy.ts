/** A deep copy of plain data. jsdom has no `structuredClone`. */
export function copyOf<Data>(data: Data): Data {
  return JSON.parse(JSON.stringify(data)) as Data;
}
