import type { Entry, Scope } from '../../src/index.js';
import { copyText, excerpt } from '../../src/util/text.js';
import { mask, routeOf } from '../shared/failure-kind.js';

/** A field with more distinct values than this is an id, not a category of work. */
const MAX_VALUES = 64;
const MAX_VALUE_LENGTH = 64;
const MAX_FIELDS = 200;
const MAX_NAMES = 1000;
const MAX_NAME_LENGTH = 240;
const ID = /(?:^|[^a-z])(?:id|uuid|key)$|Id$|ID$/;

/** Names by their parts, one level for each part, so that finding one builds no string. */
interface NameCache {
  name?: string;
  next?: Map<string, NameCache>;
}

const UNKNOWN: NameCache = {};

/**
 * Names the operation of a scope that has no route, such as `jobs "started" job=send-invoice`. The name is made of its
 * first held line and those of its fields that have only a few values.
 */
export class OperationNames {
  /** The values that each field has had, or null once it has turned out to be an id. */
  private readonly fields = new Map<string, Set<string> | null>();
  private names: NameCache = {};
  private count = 0;

  of(scope: Scope, first: Entry): string {
    const route = scope.keys.includes('route') ? routeOf(first) : undefined;
    if (route !== undefined) return route;
    const parts = [first.logger.name, first.message];
    for (const key of scope.keys) {
      const value = this.categoryOf(key, first);
      if (value !== undefined) parts.push(key, value);
    }
    let node = this.names;
    for (const part of parts) node = node.next?.get(part) ?? UNKNOWN;
    return node.name ?? this.name(parts);
  }

  /** A field's value, if it is a category of work rather than an id. */
  private categoryOf(key: string, entry: Entry): string | undefined {
    let values = this.fields.get(key);
    if (values === undefined && this.fields.size < MAX_FIELDS) {
      this.fields.set(key, (values = ID.test(key) ? null : new Set()));
    }
    if (!values) return undefined;
    const value = entry.get(key);
    if (typeof value !== 'string' || value.length > MAX_VALUE_LENGTH) return undefined;
    if (values.has(value) || values.add(copyText(value)).size <= MAX_VALUES) return value;
    this.fields.set(key, null);
    return undefined;
  }

  private name(parts: readonly string[]): string {
    const [logger = '', message = '', ...fields] = parts;
    const categories = fields.map((part, index) => (index % 2 === 0 ? ` ${part}=` : part)).join('');
    const name = excerpt(`${logger} "${mask(message)}"${categories}`, MAX_NAME_LENGTH);
    if (message.length > MAX_NAME_LENGTH) return name;
    if (this.count++ % MAX_NAMES === 0) this.names = {};
    let node = this.names;
    for (const part of parts) {
      const next = node.next?.get(part) ?? {};
      (node.next ??= new Map()).set(copyText(part), next);
      node = next;
    }
    return (node.name = name);
  }
}
