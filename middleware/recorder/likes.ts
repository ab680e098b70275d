import type { Entry, Scope } from '../../src/index.js';
import { copyText, excerpt } from '../../src/util/text.js';
import { mask, routeOf } from '../shared/failure-kind.js';

/** A field with more values than this tells single scopes apart, not sorts of work. */
const MAX_VALUES = 64;
const MAX_VALUE_LENGTH = 64;
const MAX_FIELDS = 200;
const MAX_MESSAGES = 1000;
const MAX_LIKE_LENGTH = 240;
const ID = /(?:^|[^a-z])(?:id|uuid|key)$|Id$|ID$/;

/**
 * Names what a scope without a route is like, such as `jobs "started" job=send-invoice`: its first held line, and those
 * of its fields that have only a few values.
 */
export class Likes {
  /** The values that each field has had, or null once it has turned out to be an id. */
  private readonly fields = new Map<string, Set<string> | null>();
  private readonly masked = new Map<string, string>();

  of(scope: Scope, first: Entry): string {
    const route = scope.keys.includes('route') ? routeOf(first) : undefined;
    if (route !== undefined) return route;
    let like = `${first.logger.name} "${this.maskOf(first.message)}"`;
    for (const key of scope.keys) {
      const value = this.sortOf(key, first);
      if (value !== undefined) like += ` ${key}=${value}`;
    }
    return like.length > MAX_LIKE_LENGTH ? excerpt(like, MAX_LIKE_LENGTH) : like;
  }

  /** A field's value, if that names a sort of work. */
  private sortOf(key: string, entry: Entry): string | undefined {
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

  private maskOf(message: string): string {
    let masked = this.masked.get(message);
    if (masked !== undefined) return masked;
    masked = mask(message);
    if (this.masked.size >= MAX_MESSAGES) this.masked.clear();
    if (message.length <= MAX_LIKE_LENGTH) this.masked.set(copyText(message), masked);
    return masked;
  }
}
