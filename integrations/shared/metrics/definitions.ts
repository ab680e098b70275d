import { checkOptions, ConfigError } from '../../../src/index.js';
import { demand } from '../../../src/util/options.js';
import { CATALOG, SECONDS_BUCKETS } from './catalog.js';
import { toLabelReader, toMatcher, toValueReader, type EntryReader } from './entry-readers.js';
import type { Descriptor } from './family.js';
import { claimedNames, underscored, unitSymbol } from './names.js';
import type { MetricDefinition } from './options.js';

const KEYS = ['type', 'name', 'help', 'unit', 'match', 'value', 'labels', 'buckets'];
const TYPES: readonly unknown[] = ['counter', 'histogram', 'gauge'];

/** What both back ends accept, once dots and dashes have become underscores. */
const NAME = /^[a-z][\w.-]{0,199}$/i;
const NAME_RULE = 'a name of up to 200 letters, digits, dots, dashes and underscores that starts with a letter';

/** The bounds that OpenTelemetry gives a histogram by default, which suit milliseconds and small counts. */
const PLAIN_BUCKETS = [0, 5, 10, 25, 50, 75, 100, 250, 500, 750, 1000, 2500, 5000, 7500, 10_000];
const BYTES_BUCKETS = Array.from({ length: 11 }, (_, power) => 64 * 4 ** power);

/** A definition that has been checked, with the functions that read an entry for it. */
export interface CompiledMetric {
  readonly descriptor: Descriptor;
  readonly matches: EntryReader<boolean>;
  readonly amountOf: EntryReader<number | undefined>;
  readonly labelsOf: EntryReader<readonly string[]>;
}

/** Checks a list of definitions for both back ends at once, so that a list which suits one suits the other. */
export function compileMetrics(definitions: unknown, where: string, builtIn: readonly Descriptor[]): CompiledMetric[] {
  demand(Array.isArray(definitions), where, 'a list of metric definitions');
  const owners = new Map<string, string>();
  const claim = (descriptor: Descriptor, owner: string): void => {
    for (const name of claimedNames(descriptor)) {
      const earlier = owners.get(name.toLowerCase());
      if (earlier !== undefined) throw new ConfigError(`${owner}: the name ${name} is taken by ${earlier}`);
      owners.set(name.toLowerCase(), owner);
    }
  };
  for (const descriptor of [...Object.values(CATALOG), ...builtIn]) claim(descriptor, 'a built-in metric');
  return definitions.map((definition: MetricDefinition, index) => {
    const place = `${where}[${String(index)}]`;
    const metric = compileMetric(definition, place);
    claim(metric.descriptor, place);
    return metric;
  });
}

function compileMetric(definition: MetricDefinition, where: string): CompiledMetric {
  checkOptions(definition, KEYS, where);
  const { type, name, help = name, unit: givenUnit = '', match = {}, value, labels = [], buckets } = definition;
  demand(TYPES.includes(type), `${where}.type`, `one of ${TYPES.join(', ')}`);
  demand(isText(name) && NAME.test(name), `${where}.name`, NAME_RULE);
  demand(isText(help), `${where}.help`, 'text');
  demand(givenUnit === '' || isText(givenUnit), `${where}.unit`, "a unit such as 's' or 'By'");
  demand(value === undefined ? type === 'counter' : isText(value), `${where}.value`, "a field's name");
  demand(buckets === undefined || type === 'histogram', `${where}.buckets`, 'left out, except in a histogram');
  const unit = unitSymbol(givenUnit);
  const fields = toLabelFields(labels, `${where}.labels`, type);
  return {
    descriptor: {
      type,
      name,
      help,
      unit,
      labels: [...fields.keys()],
      buckets: type === 'histogram' ? toBuckets(buckets ?? defaultBuckets(unit), `${where}.buckets`) : undefined,
      combine: type === 'gauge' ? 'average' : undefined,
    },
    matches: toMatcher(match, `${where}.match`),
    amountOf: value === undefined ? () => 1 : toValueReader(value, unit, type !== 'gauge'),
    labelsOf: toLabelReader([...fields.values()]),
  };
}

/** Each label's field, by the label's name. */
function toLabelFields(labels: unknown, where: string, type: Descriptor['type']): Map<string, string> {
  demand(typeof labels === 'object' && labels !== null, where, 'a list of fields, or a field for each label');
  const pairs: unknown[][] = Array.isArray(labels) ? labels.map((it: unknown) => [it, it]) : Object.entries(labels);
  const fields = new Map<string, string>();
  for (const [name, field] of pairs) {
    const place = `${where}: ${String(name)}`;
    demand(isText(name) && NAME.test(name), place, NAME_RULE);
    demand(isText(field), place, "a field's name");
    demand(name !== 'le' || type !== 'histogram', place, "renamed, as a histogram's buckets have that label");
    const repeated = [...fields.keys()].some((other) => underscored(other) === underscored(name));
    demand(!repeated, place, 'there only once, also when dots and dashes have become underscores');
    fields.set(name, field);
  }
  return fields;
}

function defaultBuckets(unit: string): readonly number[] {
  if (unit === 's') return SECONDS_BUCKETS;
  return unit === 'By' ? BYTES_BUCKETS : PLAIN_BUCKETS;
}

function toBuckets(buckets: unknown, where: string): number[] {
  const bounds = Array.isArray(buckets) ? [...(buckets as number[])] : [];
  const ascending = bounds.every((bound, index) => Number.isFinite(bound) && bound > (bounds[index - 1] ?? -Infinity));
  demand(bounds.length > 0 && ascending, where, 'a list of finite numbers, each above the one before');
  return bounds;
}

function isText(value: unknown): value is string {
  return typeof value === 'string' && value.trim() !== '';
}
