import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';
import { isMembers } from '../../formats/text/line.js';
import { fromOtlp } from './otlp.js';
import { fold, valueAt } from './paths.js';

/** Where a response or an export keeps its records. */
interface List {
  readonly name: string;
  /** The path of a list, then the path of a list in each of its elements, and so on. */
  readonly paths: readonly string[];
  /** Makes an element a record. `parents` are the document and the elements on the way down. */
  readonly convert?: (element: PlainValue, parents: readonly PlainValue[]) => PlainValue;
  /** Whether the records are grouped by something else than time. */
  readonly unordered?: true;
}

const fromLoki: List['convert'] = (pair, [, stream]) => {
  const [timestamp = null, line = null] = Array.isArray(pair) ? pair : [];
  return { timestamp, line, labels: valueAt(stream, 'stream') ?? null };
};

const fromTable: List['convert'] = (row, [, table]) => {
  const columns = valueAt(table, 'columns');
  if (!Array.isArray(row) || !Array.isArray(columns)) return row;
  return named(columns.map((column, index) => [valueAt(column, 'name'), row[index]]));
};

const LISTS: readonly List[] = [
  { name: 'OTLP', paths: ['resourceLogs', 'scopeLogs', 'logRecords'], convert: fromOtlp, unordered: true },
  { name: 'Loki streams', paths: ['data.result', 'values'], convert: fromLoki, unordered: true },
  { name: 'Loki streams', paths: ['streams', 'values'], convert: fromLoki, unordered: true },
  { name: 'search hits', paths: ['hits.hits'], unordered: true },
  { name: 'a table', paths: ['tables', 'rows'], convert: fromTable, unordered: true },
  ...['events', 'logEvents', 'results', 'entries', 'records', 'logs', 'items', 'value', 'data'].map((key) => ({
    name: 'a list',
    paths: [key],
  })),
];

/** The keys that a list of records can stand under, in lower case. */
export const LIST_KEYS: ReadonlySet<string> = new Set(
  LISTS.map(({ paths }) => fold(paths.join('.').split('.').at(-1) ?? '')),
);

/** The records of a document, if it has a list where one is known to be. */
export function listIn(document: PlainFields): (List & { readonly records: PlainValue[] }) | undefined {
  const list = LISTS.find(({ paths }) => Array.isArray(valueAt(document, paths[0] ?? '')));
  if (list === undefined) return undefined;
  const { paths, convert = fromRow } = list;
  const below = (parents: readonly PlainValue[]): PlainValue[] => {
    const elements = valueAt(parents.at(-1), paths[parents.length - 1] ?? '');
    if (!Array.isArray(elements)) return [];
    if (parents.length === paths.length) return elements.map((element) => convert(element, parents));
    return elements.flatMap((element) => below([...parents, element]));
  };
  return { ...list, records: below([document]) };
}

/** A row of CloudWatch Insights is a list of names and values. Anything else stays as it is. */
export function fromRow(row: PlainValue): PlainValue {
  const isRow =
    Array.isArray(row) && row.length > 0 && row.every((it) => isMembers(it) && 'field' in it && 'value' in it);
  return isRow ? named(row.map((cell) => [valueAt(cell, 'field'), valueAt(cell, 'value')])) : row;
}

function named(
  cells: readonly (readonly [name: PlainValue | undefined, value: PlainValue | undefined])[],
): PlainFields {
  return Object.fromEntries(cells.map(([name, value]) => [typeof name === 'string' ? name : '', value ?? null]));
}
