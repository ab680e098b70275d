import { platform } from '../../platform/index.js';
import { hasOwn, INSPECT, member, put, type Members } from './objects.js';

/** What the objects of one class inherit. */
interface Inherited {
  /** The getters, and the values that stand on a prototype. */
  readonly keys: readonly string[];
  readonly isEvent: boolean;
}

/** What these classes give is the same for all their objects: `bubbles`, `target` and so on. */
const BASE_CLASS = /^(?:Object|Error|Event|EventTarget|EventEmitter|Node)$/;
/** Constants, private members, and handlers such as `onabort`. */
const NO_FACT = /^(?:[A-Z\d_]+$|_|on[a-z]{3,}$|constructor$)/;
const MAX_CLASSES = 16;

const known = new WeakMap<object, Inherited>();
const NOTHING: Inherited = { keys: [], isEvent: false };

export function inheritedBy(value: object): Inherited {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === null) return NOTHING;
  let inherited = known.get(prototype);
  if (inherited === undefined) known.set(prototype, (inherited = examine(prototype)));
  return inherited;
}

function examine(first: object): Inherited {
  const keys = new Set<string>();
  // A user's class that chooses what `console.log` shows may be keeping a secret behind its getters.
  const isGuarded = INSPECT in first && !(Symbol.toStringTag in first);
  let prototype: object | null = first;
  for (let level = 0; prototype !== null && level < MAX_CLASSES; level++) {
    const name = hasOwn.call(prototype, 'constructor') ? className(prototype) : '';
    if (BASE_CLASS.test(name))
      return { keys: name === 'Event' ? ['type', ...keys] : [...keys], isEvent: name === 'Event' };
    for (const [key, property] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      const isFact = property.enumerable ? typeof property.value !== 'function' : 'get' in property && !isGuarded;
      if (isFact && !NO_FACT.test(key)) keys.add(key);
    }
    prototype = Object.getPrototypeOf(prototype) as object | null;
  }
  return { keys: [...keys], isEvent: false };
}

export function className(value: object): string {
  const { constructor } = value as { constructor?: unknown };
  return typeof constructor === 'function' ? constructor.name : '';
}

/**
 * An object that has no members of its own, as most of the web platform's, is read through its `toString`, or
 * else its getters. So is an event. Any other object is returned as it is.
 */
export function withInherited(value: object): object | string {
  const { keys, isEvent } = inheritedBy(value);
  if (!isEvent) for (const key in value) if (hasOwn.call(value, key)) return value;
  const text: unknown = isEvent ? undefined : (value as { toString?: () => unknown }).toString?.();
  if (typeof text === 'string' && !text.startsWith('[object ')) return text;
  // A DOM node's getters lead to the whole page.
  if ('nodeType' in value) return `[${className(value)}]`;
  const members: Members = {};
  for (const key of [...keys, ...Object.keys(value)]) {
    const fact = member(value, key);
    if (key !== 'isTrusted' && isFactOf(value, fact)) put(members, key, fact);
  }
  if (Object.keys(members).length > 0) return members;
  const tag = (value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag];
  return typeof tag === 'string' ? `[${tag}]` : value;
}

function isFactOf(owner: object, fact: unknown): boolean {
  if (typeof fact !== 'object' || fact === null) return fact !== undefined && typeof fact !== 'function';
  // Nobody else will wait for a promise that a getter has just made, and its rejection would end the process.
  if (platform.types.isPromise(fact)) return (fact.catch(() => undefined), false);
  // A getter such as `inverse` makes a new object each time, without end.
  return Object.getPrototypeOf(fact) !== Object.getPrototypeOf(owner) && fact !== globalThis;
}
