import { Level } from '../../core/levels.js';
import type { Scale } from './levels.js';

export const PARTS = ['time', 'level', 'logger', 'message'] as const;
export type Part = (typeof PARTS)[number];

/** What tells one kind of line from the others. Keys match in any letter case, and `a|b` is either. */
export interface Marks {
  readonly has?: readonly string[];
  readonly lacks?: readonly string[];
  /** The line's first keys. */
  readonly starts?: readonly string[];
  /** Keys that come in this order, with or without others between them. */
  readonly order?: readonly string[];
  /** Whether `level` must hold a number. */
  readonly numbered?: true;
}

/**
 * How one logger writes its lines. Its `time`, `level` and `message` are tried before the usual keys, and its `logger`
 * after them: what is a logger's name to one library is a user's field to another. A dot may lead into an object.
 */
export interface Shape extends Marks, Partial<Record<Part, readonly string[]>> {
  readonly name: string;
  /** The parts that the keys of `starts` hold, in order. */
  readonly head?: readonly Part[];
  readonly scale?: Scale;
  /** Names that mean another level here than elsewhere, in lower case. */
  readonly names?: ReadonlyMap<string, number>;
  /** The level of a line that has none. */
  readonly implied?: number;
  /** Objects whose members are the line's fields. */
  readonly lift?: readonly string[];
  /** Objects whose members become dotted keys, which is how logweir's presets write them. */
  readonly flatten?: readonly string[];
}

const list = (text: string): string[] => text.split(' ');

/** The keys that any line may use, the most standard first. */
export const USUAL: Readonly<Record<Part, readonly string[]>> = {
  time: list('time ts @timestamp timestamp'),
  level: list('level log.level severity lvl levelname level_name loglevel log_level severityText severity_text'),
  logger: list('logger log.logger logger.name logger_name loggerName'),
  message: list('msg message'),
};

/** Keys that are as often a user's field, and count only if the line has no better one. */
export const LAST_RESORT: Readonly<Record<Part, readonly string[]>> = {
  time: list('asctime datetime timeMillis time_unix_nano _time date'),
  level: list('levelno severityNumber severity_number level_value level.name status'),
  logger: [],
  message: [],
};

/** Keys that count with one type of value only, unless a shape names them. A `status` may be HTTP's, and a `date` anybody's. */
export const ONLY_AS: ReadonlyMap<string, string> = new Map(Object.entries({ status: 'string', date: 'number' }));

/** Keys that say whose numbers they hold. */
export const KEY_SCALES: ReadonlyMap<string, Scale> = new Map(
  Object.entries({
    levelno: 'python',
    severityNumber: 'otel',
    severity_number: 'otel',
    level_value: 'logback',
    severityLevel: 'azure',
  } as const),
);

const SERILOG_NAMES = new Map([['verbose', Level.trace]]);
const CONSOLA_NAMES = new Map(list('success ready start box').map((name) => [name, Level.info]));
// prettier-ignore
const PYTHON: Shape = { name: 'Python', time: ['asctime', 'created'], logger: ['name'], message: ['message'], scale: 'python' };
const anyOf = (part: Part, ...more: string[]): string => [...USUAL[part], ...more].join('|');

/** The first shape that a line's keys fit decides how it is read. */
// prettier-ignore
export const SHAPES: readonly Shape[] = [
  { name: 'logweir', starts: [anyOf('time'), anyOf('level', 'status'), anyOf('logger', 'name'), anyOf('message')], head: PARTS },
  { name: 'Serilog CLEF', has: ['@t'], time: ['@t'], level: ['@l'], logger: ['SourceContext'], message: ['@m', '@mt'], implied: Level.info, names: SERILOG_NAMES },
  { name: 'Serilog', has: ['MessageTemplate', 'Level'], logger: ['Properties.SourceContext'], message: ['RenderedMessage', 'MessageTemplate'], lift: ['Properties'], names: SERILOG_NAMES },
  { name: '.NET console', has: ['LogLevel', 'Category'], level: ['LogLevel'], logger: ['Category'], scale: 'dotnet', lift: ['State'] },
  { name: 'OpenTelemetry', has: ['timeUnixNano|observedTimeUnixNano|severityNumber|severity_number', 'body|attributes'], lacks: ['msg', 'message'], time: ['timeUnixNano', 'observedTimeUnixNano'], logger: ['scope.name', 'instrumentationScope.name'], message: ['body', 'eventName'], implied: Level.info, lift: ['attributes'] },
  { name: 'winston Logstash', has: ['@fields'], level: ['@fields.level'], logger: ['@fields.logger', '@fields.label'], message: ['@message'], lift: ['@fields'] },
  { name: 'Log4j2', has: ['instant|timeMillis', 'loggerName'], time: ['instant', 'timeMillis'], lift: ['contextMap'] },
  { name: 'Logback', has: ['logger_name|loggerName', 'level_value|thread_name|threadName'], message: ['formattedMessage', 'message'], lift: ['mdc'] },
  { name: 'ECS', has: ['@timestamp', 'ecs|ecs.version|log|log.level'], time: ['@timestamp'], message: ['message'], flatten: ['error', 'trace', 'span', 'service', 'log'] },
  { name: 'loguru', has: ['elapsed', 'extra', 'level', 'time'], time: ['time.timestamp'], level: ['level.name', 'level.no'], logger: ['name'], scale: 'python', lift: ['extra'] },
  { ...PYTHON, has: ['levelname|levelno|asctime'], lacks: ['event'] },
  { ...PYTHON, has: ['funcName|lineno'], lacks: ['event', 'hostname', 'pid'] },
  { name: 'Python', lacks: ['level'], order: ['severity', 'name', 'message'], logger: ['name'] },
  { name: 'pino', starts: ['level', 'time'], numbered: true, head: ['level', 'time'], logger: ['name'] },
  { name: 'structlog', has: ['event', 'level|levelname|log_level'], lacks: ['msg', 'message'], time: ['timestamp'], level: ['level'], message: ['event'], scale: 'python' },
  { name: 'log4js', has: ['startTime', 'categoryName'], time: ['startTime'], level: ['level.levelStr'], logger: ['categoryName'], message: ['data'], lift: ['context'] },
  { name: 'NestJS', starts: ['level', 'pid', 'timestamp', 'message'], logger: ['context'] },
  { name: 'GELF', has: ['short_message'], logger: ['_logger', '_logger_name', '_log_logger', '_LoggerName'], message: ['short_message'], scale: 'syslog' },
  { name: 'Monolog', has: ['level_name', 'channel'], logger: ['channel'], lift: ['context'] },
  { name: 'Rust tracing', has: ['fields', 'target', 'level'], logger: ['target'], message: ['fields.message'], lift: ['fields'] },
  { name: 'Application Insights', has: ['severityLevel'], time: ['TimeGenerated'], level: ['severityLevel'], lift: ['customDimensions'] },
  { name: 'Heroku router', starts: ['at'], has: ['dyno'], level: ['at'], message: ['desc'] },
  { name: 'zap development', has: ['L', 'M'], lacks: ['level'], time: ['T'], level: ['L'], logger: ['N'], message: ['M'] },
  { name: 'hclog', has: ['@level', '@message'], level: ['@level'], logger: ['@module'], message: ['@message'] },
  { name: 'log15', has: ['t', 'lvl', 'msg'], time: ['t'] },
  { name: 'klog', starts: ['ts'], has: ['caller', 'msg', 'v'], lacks: ['level', 'severity'], implied: Level.info },
  { name: 'klog', starts: ['ts'], has: ['caller', 'msg', 'err'], lacks: ['level', 'severity'], implied: Level.error },
  { name: 'Roarr', has: ['context', 'sequence', 'version'], level: ['context.logLevel'], logger: ['context.namespace'], lift: ['context'] },
  { name: 'tslog', has: ['_meta', '0'], time: ['_meta.date'], level: ['_meta.logLevelName'], logger: ['_meta.name'], message: ['0', '1'] },
  { name: 'consola', has: ['args', 'type', 'tag', 'date'], time: ['date'], level: ['type'], logger: ['tag'], message: ['args'], names: CONSOLA_NAMES },
  { name: 'log4net', starts: ['date', 'level'], has: ['logger', 'message'], time: ['date'] },
  { name: 'Datadog', has: ['status', 'logger.name|dd|ddsource|attributes'], lacks: ['level', 'severity'], time: ['timestamp', 'date'], level: ['status'], logger: ['attributes.logger.name', 'attributes.logger'], message: ['message'], lift: ['attributes'] },
  { name: 'winston', has: ['level'], lacks: ['msg'], order: ['message', 'timestamp'], time: ['timestamp'], level: ['level'], logger: ['label', 'context'] },
  { name: 'pino or bunyan', has: ['level', 'pid'], time: ['time'], logger: ['name'] },
  { name: 'pino or bunyan', numbered: true, logger: ['name'] },
  { name: 'usual keys', has: ['level', 'message'], lacks: ['msg'], logger: ['label'] },
  { name: 'usual keys', lacks: ['level'], message: ['message'] },
];

export const ANY_SHAPE: Shape = { name: 'usual keys' };
