import { checkOptions } from '../../src/index.js';
import { badValue } from '../../src/util/errors.js';
import { toList } from '../../src/util/options.js';
import { isError } from '../shared/errors.js';
import { serializeError, type Members } from './serializers.js';
import type { PinoRedactOptions } from './types.js';

/** The paths of a `redact` option as a tree. The key `*` stands for every key. */
interface PathNode {
  isSecret: boolean;
  readonly below: Map<string, PathNode>;
}

/** Gives a value with its secrets hidden. It copies the objects on the way to a secret, and changes none. */
export type Redaction = (value: unknown) => unknown;

/** One step of a path: `name`, `.name`, `[0]`, `[*]` or `["any text"]`. */
const STEP = /(?:^|\.)([^.[\]]+)|\.?\[(?:(["'`])(.*?)\2|([^[\]]+))\]/gy;

export function toRedaction(option: readonly string[] | PinoRedactOptions, where: string): Redaction {
  const options = (Array.isArray(option) ? { paths: option } : option) as PinoRedactOptions;
  checkOptions(options, ['paths', 'censor', 'remove'], where);
  const { censor = '[Redacted]', remove = false } = options;
  const root: PathNode = { isSecret: false, below: new Map() };
  for (const path of toList(options.paths, `${where}: the paths`)) addPath(root, toKeys(path, where));

  function hide(value: unknown, path: readonly string[]): unknown {
    if (remove) return undefined;
    return typeof censor === 'function' ? censor(value, [...path]) : censor;
  }

  function visit(value: unknown, { isSecret, below }: PathNode, path: string[]): unknown {
    if (isSecret) return hide(value, path);
    const members = membersOf(value);
    if (members === undefined) return value;
    let copy: Members | undefined;
    for (const [step, next] of below) {
      for (const key of step === '*' ? Object.keys(members) : Object.hasOwn(members, step) ? [step] : []) {
        const before = (copy ?? members)[key];
        if (before === undefined) continue;
        path.push(key);
        const after = visit(before, next, path);
        path.pop();
        if (!Object.is(after, before)) (copy ??= copyOf(members))[key] = after;
      }
    }
    return copy ?? value;
  }

  return (value) => visit(value, root, []);
}

function toKeys(path: unknown, where: string): string[] {
  const steps = typeof path === 'string' ? [...path.matchAll(STEP)] : [];
  if (steps.length === 0 || steps.map(([text]) => text).join('') !== path) {
    throw badValue(`${where}: each path`, `such as 'a.b', 'a[*].b' or 'a["b-c"]'`, path);
  }
  return steps.map(([, name, , quoted, index]) => name ?? quoted ?? index ?? '');
}

function addPath(root: PathNode, keys: readonly string[]): void {
  let node = root;
  for (const key of keys) {
    const next = node.below.get(key) ?? { isSecret: false, below: new Map() };
    node.below.set(key, next);
    node = next;
  }
  node.isSecret = true;
}

/** The members that the line would show. logweir writes more of a map or an error than pino, so paths reach into those. */
function membersOf(value: unknown): Members | undefined {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return undefined;
  if (isError(value)) return serializeError(value) as Members;
  const { toLog, toJSON, [Symbol.toStringTag]: tag } = value as Record<string | symbol, unknown>;
  const convert = toLog ?? toJSON;
  if (typeof convert === 'function') {
    const shown: unknown = convert.call(value);
    return typeof shown === 'object' && shown !== null ? (shown as Members) : undefined;
  }
  if (tag === 'Set') return [...(value as Set<unknown>)] as unknown as Members;
  const isPairs = tag === 'Map' || tag === 'Headers' || tag === 'URLSearchParams';
  return isPairs ? Object.fromEntries(value as Map<string, unknown>) : (value as Members);
}

function copyOf(members: Members): Members {
  if (Array.isArray(members)) return [...(members as unknown[])] as unknown as Members;
  const copy = { ...members };
  // A request keeps its class, by which logweir knows to write only a few facts about it.
  const prototype = Object.getPrototypeOf(members) as object | null;
  return prototype !== Object.prototype && 'on' in members ? (Object.setPrototypeOf(copy, prototype) as Members) : copy;
}
