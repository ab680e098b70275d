import type { Config } from '../../config/config.js';
import { divertConfigure } from '../../config/registry.js';
import { buildSettings } from '../../config/settings.js';
import { UNCONFIGURED, type Settings } from '../../engine/settings.js';
import { wrapError } from '../../util/errors.js';
import { fileError } from '../input/log-file.js';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { statOf } from '../../util/stat.js';

/** The settings of a configuration, without creating its sinks or reading the environment. */
export function settingsOf(config: Config): Settings {
  const nowhere = { write: () => undefined };
  const outputs: unknown = Array.isArray(config.outputs)
    ? config.outputs.map((output: object) => ('to' in Object(output) ? { ...output, to: nowhere } : output))
    : config.outputs;
  return buildSettings({ ...config, outputs, env: false } as Config, UNCONFIGURED).settings;
}

/** The settings of a module that exports a configuration, or passes one to `configure` as it loads. */
export async function loadSettings(path: string): Promise<Settings> {
  try {
    if (statOf(path).isDirectory()) throw new Error('it is a folder');
    if (/\.jsonc?$/i.test(path)) throw new Error('it is JSON, which holds no middleware; name a JavaScript module');
  } catch (error) {
    throw fileError(`cannot load ${path}`, error);
  }
  // The module may call `configure`, now or later from a timer. Intercept that, so that no real output is opened.
  let configured: Settings | undefined;
  divertConfigure((settings) => (configured = settings));
  try {
    const exported = await exportedConfig(path);
    const settings = configured ?? (exported && settingsOf(exported));
    if (settings === undefined) throw new Error('it neither exports a configuration object nor calls configure()');
    return { ...settings, rules: settings.rules.filter(({ layer }) => layer !== 'environment') };
  } catch (error) {
    throw wrapError(`cannot load ${path}`, error);
  }
}

async function exportedConfig(path: string): Promise<Config | undefined> {
  const module = (await import(pathToFileURL(resolve(path)).href)) as { default?: unknown };
  // An ES module that was compiled to CommonJS has its default export one step further down.
  const { default: nested } = Object(module.default) as { default?: unknown };
  const config: unknown = await (nested ?? module.default);
  return typeof config === 'object' && config !== null && Object.keys(config).length > 0 ? config : undefined;
}
