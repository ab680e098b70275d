import { framesBelow, type Boundary } from '../core/call-site.js';
import type { Logger } from '../core/contracts/logger.js';
import { Level } from '../core/levels.js';
import { unwrapLogger } from '../core/loggers/logger.js';
import { isInSink } from '../core/reentry.js';
import { isError } from '../core/values/error-shape.js';
import { STACK_FRAMES } from '../core/values/helpers.js';
import { unreadable } from '../core/values/objects.js';
import { withoutSecrets } from '../util/secret-values.js';
import { format } from 'node:util';

/** Groups that are nested deeper, or never ended, indent no further. */
const MAX_GROUPS = 16;

const LEVELS = { debug: Level.debug, log: Level.info, info: Level.info, warn: Level.warn, error: Level.error };

/**
 * A `Console` whose calls become entries, with printf-style, space-joined messages. The first error among the
 * arguments also lands in `err`. `trace` logs at debug with a `stack`; `table`, `time` and the like log at info.
 *
 * @example const client = new Client({ logger: asConsole(getLogger('client')) });
 */
export function asConsole(log: Logger): Console {
  const logger = unwrapLogger(log, 'asConsole');
  const { Console } = process.getBuiltinModule('node:console');
  const { Writable } = process.getBuiltinModule('node:stream');
  // Node's own methods end in `log` and `warn`, which are replaced below, or like `dir` in this stream.
  const stdout = new Writable({
    write(chunk: Buffer, _encoding, done) {
      log.info(indent(String(chunk).trimEnd()));
      done();
    },
  });
  const face = new Console({ stdout, colorMode: false });
  let groups = 0;
  const indent = (text: string): string =>
    groups === 0 ? text : text.replace(/^/gm, '  '.repeat(Math.min(groups, MAX_GROUPS)));

  function write(level: number, values: readonly unknown[], boundary: Boundary, withStack = false): void {
    if (!log.enabled(level)) return;
    let entry: [message: string, fields?: object];
    try {
      const err = values.find(isError);
      const texts = values.map((value) => (err !== undefined && value === err ? err.message : value));
      const shown = hideNamedSecrets(log, texts);
      // An error's message that comes first is not a format string.
      const message = err !== undefined && values[0] === err ? format('%s', ...shown) : format(...shown);
      entry = [
        indent(message),
        { err, stack: withStack ? framesBelow(boundary, 0, STACK_FRAMES).join('\n') : undefined },
      ];
    } catch (error) {
      entry = [unreadable(error), { args: values }];
    }
    logger.write(level, entry, boundary);
  }

  for (const [name, level] of Object.entries(LEVELS)) {
    const method = (...values: unknown[]): void => write(level, values, method);
    face[name as keyof typeof LEVELS] = method;
  }
  const trace = (...values: unknown[]): void => write(Level.debug, values, trace, true);
  const group = (...label: unknown[]): void => {
    if (label.length > 0) write(Level.info, label, group);
    groups++;
  };
  const groupEnd = (): void => void (groups = Math.max(0, groups - 1));
  return Object.assign(face, { trace, group, groupCollapsed: group, groupEnd, clear: () => undefined });
}

/** The first text may name any later value by a placeholder, and each other text the value after it. */
function hideNamedSecrets(log: Logger, given: readonly unknown[]): readonly unknown[] {
  if (given.length < 2) return given;
  const [first, ...rest] = given;
  const values = typeof first === 'string' ? withoutSecrets(log, first, rest) : rest;
  const hidden = values.map((value, index) => {
    const label = values[index - 1];
    return typeof label === 'string' ? withoutSecrets(log, label, [value])[0] : value;
  });
  return [first, ...hidden];
}

const CAPTURED = [
  ...Object.keys(LEVELS),
  'trace',
  'dir',
  'dirxml',
  'group',
  'groupCollapsed',
  'groupEnd',
] as (keyof typeof LEVELS)[];

/**
 * Sends the global `console` through a logger, and returns the undo. A sink that itself prints with `console` still
 * reaches the real one.
 *
 * @example captureConsole(getLogger('console'));
 */
export function captureConsole(log: Logger): () => void {
  const face = asConsole(log.child({}, { callerSkip: 1 }));
  const undos = CAPTURED.map((name) => {
    const original = Reflect.get(console, name) as (...values: unknown[]) => void;
    let active = true;
    const captured = (...values: unknown[]): void => {
      if (active && !isInSink()) face[name](...values);
      else original.apply(console, values);
    };
    console[name] = captured;
    return () => {
      active = false;
      if (console[name] === captured) console[name] = original;
    };
  });
  return () => undos.forEach((undo) => undo());
}
