import type { NamedKeys } from './layout.js';
import { fold } from './paths.js';
import type { Reading } from './record.js';
import { PARTS } from './shapes.js';

const MAX_READINGS = 100;

export interface CountedReading extends Reading {
  count: number;
}

/** Counts the ways in which a log's lines were read, so that no choice of a key is a silent one. */
export class Readings {
  private readonly all: CountedReading[] = [];
  private last: CountedReading | undefined = undefined;

  add(reading: Reading): void {
    if (this.last === undefined || !same(this.last, reading)) this.last = this.all.find((it) => same(it, reading));
    if (this.last !== undefined) this.last.count++;
    else if (this.all.length < MAX_READINGS) this.all.push({ ...reading, count: 1 });
  }

  /** The most frequent first. */
  list(): CountedReading[] {
    return this.all.toSorted((a, b) => b.count - a.count);
  }

  /** A warning for each key of `--keys` that no entry had, which is most likely a typing error. */
  unused(keys: NamedKeys): string[] {
    return PARTS.flatMap((part) => {
      const key = keys[part];
      const isUsed = (reading: Reading): boolean =>
        fold(reading[part] ?? '').replace(/ \(\w+ numbers\)$/, '') === fold(key ?? '');
      if (key === undefined || this.all.length === 0 || this.all.some(isUsed)) return [];
      return [`no entry has a ${part} under "${key}"; check --keys against a line of the log`];
    });
  }
}

function same(a: Reading, b: Reading): boolean {
  return (
    a.shape === b.shape &&
    a.time === b.time &&
    a.level === b.level &&
    a.logger === b.logger &&
    a.message === b.message &&
    (a.wrappers === b.wrappers || a.wrappers.join() === b.wrappers.join())
  );
}
