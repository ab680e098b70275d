import { checkOptions, ConfigError } from '../../src/index.js';
import { badValue } from '../../src/util/errors.js';
import { checkFunction, toRecord } from '../../src/util/options.js';
import { STANDARD_LEVELS, toCustomLevels, withCustomLevels } from './levels.js';
import { toRedaction, type Redaction } from './redaction.js';
import { serializeError } from './serializers.js';
import type { PinoChildOptions, PinoLevels, PinoOptions } from './types.js';

export type Serializer = (value: unknown) => unknown;

/** The options of a face, checked. A child that changes none shares its parent's. */
export interface Settings {
  readonly serializers: Readonly<Record<string, Serializer | undefined>>;
  /** The keys of `serializers`. */
  readonly serialized: readonly string[];
  readonly redaction: Redaction | undefined;
  readonly msgPrefix: string | undefined;
  readonly levels: PinoLevels;
  readonly customLevels: Readonly<Record<string, number>> | undefined;
  readonly nestedKey: string | undefined;
  readonly mixin: ((fields: object, level: number, face: never) => unknown) | undefined;
  readonly logMethod: ((this: never, args: never, method: never, level: number) => void) | undefined;
  /** Whether pino-http has made it, or one of its parents, with the option `customProps`. */
  readonly hasCustomProps: boolean;
}

export const DEFAULTS: Settings = {
  serializers: { err: serializeError },
  serialized: ['err'],
  redaction: undefined,
  msgPrefix: undefined,
  levels: STANDARD_LEVELS,
  customLevels: undefined,
  nestedKey: undefined,
  mixin: undefined,
  logMethod: undefined,
  hasCustomProps: false,
};

const OPTIONS = 'level serializers redact mixin msgPrefix customLevels nestedKey hooks onChild enabled'.split(' ');

/** pino's other options, and what takes the place of each. */
const ELSEWHERE = new Map([
  ['transport', "use configure({ outputs }), with format: 'pretty' in place of pino-pretty"],
  ['timestamp', "give an output in configure a format such as pino({ time: 'iso' })"],
  ['formatters', "give an output in configure a format such as pino({ level: 'lower' }), or use middleware"],
  ['messageKey', "give an output in configure a format such as pino({ keys: { message: 'message' } })"],
  ['errorKey', 'errors are under err, and middleware can move them'],
  ['name', 'use asPino(getLogger(name))'],
  ['base', 'use configure({ fields })'],
  ['depthLimit', 'use configure({ limits: { depth } })'],
  ['edgeLimit', 'use configure({ limits: { lineBytes } })'],
  ['crlf', "give an output in configure a format such as pino({ lineEnding: '\\r\\n' })"],
  ['browser', 'use configure, which writes to the console in a browser'],
  ['safe', 'leave it out, since circular values are always safe'],
  ['mixinMergeStrategy', 'merge the fields in hooks.logMethod'],
  ['useOnlyCustomLevels', 'leave it out, since the standard levels are always there'],
  ['levelComparison', 'number the custom levels so that a higher one is more severe'],
]);

function refuse(option: string, where: string): never {
  throw new ConfigError(`${where} does not take pino's option ${option}; ${ELSEWHERE.get(option) ?? ''}`);
}

/** Checks the options of `asPino`. */
export function toSettings(options: PinoOptions<string>): Settings {
  const given = Object.entries(toRecord(options, 'asPino: the options')).filter(([, value]) => value !== undefined);
  for (const [option] of given) if (ELSEWHERE.has(option)) refuse(option, 'asPino');
  checkOptions(Object.fromEntries(given), OPTIONS, 'asPino');
  const { mixin, nestedKey, hooks = {}, onChild } = options;
  if ('streamWrite' in toRecord(hooks, 'asPino: hooks')) {
    throw new ConfigError("asPino does not take pino's option hooks.streamWrite; use configure({ middleware })");
  }
  checkOptions(hooks, ['logMethod'], 'asPino: hooks');
  const { logMethod } = hooks as Pick<Settings, 'logMethod'>;
  checkFunction(logMethod, 'asPino: hooks.logMethod');
  checkFunction(mixin, 'asPino: mixin');
  checkFunction(onChild, 'asPino: onChild');
  return {
    ...extend(DEFAULTS, options, 'asPino'),
    mixin,
    logMethod,
    nestedKey: toText(nestedKey, 'asPino: nestedKey'),
  };
}

/** The settings of a child. Like pino it passes over unknown options, since pino-http hands it all of its own. */
export function childSettings(parent: Settings, options: PinoChildOptions<string>): Settings {
  const { formatters, customProps } = options as Record<string, unknown>;
  if (formatters !== undefined) refuse('formatters', 'asPino: child');
  return extend(customProps === undefined ? parent : { ...parent, hasCustomProps: true }, options, 'asPino: child');
}

function extend(parent: Settings, options: PinoChildOptions<string>, where: string): Settings {
  const { serializers, redact, msgPrefix, customLevels } = options;
  if (!serializers && !redact && !msgPrefix && !customLevels) return parent;
  const settings = { ...parent };
  if (serializers) {
    settings.serializers = { ...parent.serializers, ...(toRecord(serializers, `${where}: serializers`) as object) };
    settings.serialized = Object.keys(settings.serializers);
    for (const key in serializers) checkFunction(serializers[key], `${where}: serializers.${key}`);
  }
  if (redact) settings.redaction = toRedaction(redact, `${where}: redact`);
  if (msgPrefix) settings.msgPrefix = (parent.msgPrefix ?? '') + (toText(msgPrefix, `${where}: msgPrefix`) ?? '');
  if (customLevels) {
    settings.customLevels = { ...parent.customLevels, ...toCustomLevels(customLevels, `${where}: customLevels`) };
    settings.levels = withCustomLevels(settings.customLevels);
  }
  return settings;
}

function toText(value: unknown, where: string): string | undefined {
  if (!value) return undefined;
  if (typeof value === 'string') return value;
  throw badValue(where, 'a string', value);
}
