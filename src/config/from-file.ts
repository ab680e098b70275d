import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Settings } from '../engine/settings.js';
import { badValue, messageOf } from '../util/errors.js';
import { checkOptions, toList, toMilliseconds, toRecord, type Duration } from '../util/options.js';
import type { Config } from './config.js';
import { readConfigFileSync } from './data/file.js';
import { readSettings } from './data/settings.js';
import { defaultRegistry } from './default-registry.js';
import { FileWatcher } from './file-watcher.js';
import { engineOf, type Registry } from './registry.js';
import { buildSettings, withFile } from './settings.js';

/** Options of `configureFromFile`. */
export interface ConfigFileOptions {
  /**
   * Applies the file again whenever it changes. `true` looks twice a second, and a duration that often.
   *
   * A file is reported once it is bad or missing at two looks in a row. `stats().middleware` then shows the error under
   * `configureFromFile`. Watching never keeps the process alive. It ends with the returned function, the next
   * configuration or `shutdown`.
   */
  readonly watch?: boolean | Duration | undefined;
  /** The configuration in code, which holds the middleware. The file's settings lie over it. */
  readonly base?: Config | undefined;
  /** The registry to configure. The default is the shared one. */
  readonly logs?: Registry | undefined;
}

const DEFAULT_INTERVAL = 500;
const MIN_INTERVAL = 10;
const MAX_INTERVAL = 864e5;

/**
 * Configures from a JSON file, and returns a function that stops watching it. A bad file throws a `ConfigError` with
 * its place and cause. One that turns bad while it is watched is reported, and the last good settings stay.
 *
 * The file is JSON in UTF-8 or UTF-16, of up to 1 MiB and 64 levels deep. It may have a byte-order mark, CRLF, comments
 * (also with `#`) and trailing commas. Booleans and numbers may be in quotes, though values in `fields` stay as they
 * are written. `$schema` lets your editor check all but levels strings, URLs and format names.
 *
 * These are refused: an empty file, another encoding, a repeated or unknown key (letter case counts), and an integer
 * too large to keep exactly.
 *
 * @example configureFromFile('/etc/shop/logging.json', { watch: true, base: { middleware: [redact()] } });
 */
export function configureFromFile(path: string | URL, options: ConfigFileOptions = {}): () => void {
  checkOptions(options, ['watch', 'base', 'logs'], 'configureFromFile');
  const { watch = false, base = {}, logs = defaultRegistry } = options;
  const { middleware = [] } = toRecord(base, 'configureFromFile: base');
  const engine = engineOf(logs);
  const fullPath = toPath(path);
  const content = readConfigFileSync(fullPath);
  if (watch === false) {
    apply(logs, base, content, fullPath);
    return () => undefined;
  }
  const watcher: FileWatcher = new FileWatcher(
    {
      path: fullPath,
      interval: watch === true ? DEFAULT_INTERVAL : toInterval(watch),
      suspended: () => engine.settings !== applied,
      apply: (changed) => void (applied = apply(logs, watching, changed, fullPath)),
    },
    content,
  );
  const watching = { ...base, middleware: [...toList(middleware, 'middleware'), watcher] } as Config;
  let applied = apply(logs, watching, content, fullPath);
  return () => watcher.close();
}

/** Puts a file's content in force, and returns the settings that it came to. */
function apply(logs: Registry, base: Config, content: Buffer, path: string): Settings {
  const engine = engineOf(logs);
  const { config, locate } = readSettings(content, path);
  try {
    logs.configure(withFile(base, config));
    return engine.settings;
  } catch (error) {
    // If `base` is invalid by itself, this throws that error, so that the file is not blamed for it.
    buildSettings(base, engine.settings);
    const setting = /^\w*/.exec(messageOf(error))?.[0] ?? '';
    throw Object.hasOwn(config, setting) ? locate(error) : error;
  }
}

/** The absolute path, so that watching survives a change of the working directory. */
function toPath(path: unknown): string {
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  if (typeof path === 'string' && path !== '') return resolve(path);
  throw badValue('configureFromFile: the path', 'a path or a file: URL', path);
}

function toInterval(watch: Duration): number {
  const interval = toMilliseconds(watch, 'configureFromFile: watch');
  if (interval >= MIN_INTERVAL && interval <= MAX_INTERVAL) return interval;
  throw badValue('configureFromFile: watch', "true, false, or a duration from '10ms' to '1d'", watch);
}
