import type { Descriptor } from './family.js';

const UNIT_WORDS = new Map([
  ['s', 'seconds'],
  ['ms', 'milliseconds'],
  ['us', 'microseconds'],
  ['ns', 'nanoseconds'],
  ['By', 'bytes'],
  ['%', 'percent'],
]);

/** A unit as OpenTelemetry writes it, given that or the word that Prometheus has for it. */
export function unitSymbol(unit: string): string {
  return [...UNIT_WORDS].find(([, word]) => word === unit.toLowerCase())?.[0] ?? unit;
}

/** A name in the characters that Prometheus allows. */
export function underscored(name: string): string {
  return name.replace(/\W/g, '_');
}

/** A metric's name in Prometheus, which ends in its unit and, for a counter, in `_total`. Neither is said twice. */
export function prometheusName({ type, name, unit }: Pick<Descriptor, 'type' | 'name' | 'unit'>): string {
  const word = UNIT_WORDS.get(unit);
  const base = type === 'counter' ? underscored(name).replace(/_total$/, '') : underscored(name);
  const withUnit = word === undefined || base.endsWith(`_${word}`) ? base : `${base}_${word}`;
  return type === 'counter' ? `${withUnit}_total` : withUnit;
}

/** The names that a metric takes up on a Prometheus page, in either format. */
export function claimedNames(descriptor: Pick<Descriptor, 'type' | 'name' | 'unit'>): string[] {
  const name = prometheusName(descriptor);
  if (descriptor.type === 'counter') return [name, name.replace(/_total$/, '')];
  return descriptor.type === 'histogram' ? [name, `${name}_bucket`, `${name}_sum`, `${name}_count`] : [name];
}
