import { badValue, ConfigError } from '../../util/errors.js';
import { copyText } from '../../util/text.js';
import { Clock } from '../clock.js';
import type { Fields } from '../contracts/fields.js';
import { ErrorReporter } from '../error-reporter.js';
import { PatternTable, type Rule } from '../labels/rules.js';
import { parentName, Pattern, ROOT } from '../patterns.js';
import { DEFAULT_LIMITS, FieldSet, type Limits } from '../values/field-set.js';
import type { Members } from '../values/objects.js';
import { Log } from './logger.js';
import { toLoggerSettings, type LoggerOptions } from './logger-settings.js';
import { LoggerNode, type CallHandler, type NodeServices } from './node.js';

const MAX_NAME_LENGTH = 512;
const MAX_REPORTED = 100;

/** How a configured registry connects its loggers to the pipeline. */
export interface Wiring {
  snapshot(fields: Fields, limits: Limits): FieldSet;
  dispatcherFor(node: LoggerNode): CallHandler | undefined;
  /** Hears that a library has replaced its middleware, so that the old one can be closed. */
  middlewareReplaced(): void;
  flush(): Promise<{ pending: number }>;
}

/** A registry's loggers, and the rules that give them their labels. It is all that a library needs. */
export class LoggerTree implements NodeServices {
  readonly root: LoggerNode;
  /** Tells this registry from others, and gives access to nothing. */
  readonly key = Object.freeze({});
  readonly errors = new ErrorReporter();
  readonly report = this.errors.report;
  readonly clock = new Clock(this.report);
  limits = DEFAULT_LIMITS;
  wiring: Wiring | undefined = undefined;

  private readonly loggers = new Map<string, Log>();
  private readonly rules = new PatternTable<Rule>();
  private readonly reported = new Set<string>();
  private configuredRules: readonly Rule[] = [];

  constructor() {
    this.root = this.node(ROOT);
    this.getLogger();
  }

  readonly getLogger = (name = ROOT, defaults?: LoggerOptions): Log => {
    const known = this.loggers.get(name);
    if (known?.node.registered && defaults === undefined) return known;
    if (typeof (name as unknown) !== 'string') throw badValue('getLogger: the name', 'a string', name);
    const isPastLimit = this.loggers.size >= this.limits.loggers || name.length > MAX_NAME_LENGTH;
    if (known === undefined && isPastLimit) return this.substitute(name);
    const log = this.loggerAt(name === '' ? ROOT : name);
    if (defaults !== undefined) this.setDefaults(log.node, defaults);
    log.node.registered = true;
    return log;
  };

  /** Copies fields. In a browser, before `configure` has been loaded, it copies only the top level. */
  readonly snapshot = (fields: Fields): FieldSet =>
    this.wiring?.snapshot(fields, this.limits) ?? Object.assign(FieldSet.of(fields as Members), { dynamic: true });

  reportOnce(message: string): void {
    if (this.reported.size >= MAX_REPORTED || this.reported.has(message)) return;
    this.reported.add(message);
    this.report(new ConfigError(message));
  }

  /** The registered loggers, in the order in which their names first came up. */
  registered(): LoggerNode[] {
    return [...this.loggers.values()].flatMap(({ node }) => (node.registered ? [node] : []));
  }

  /** The node of a name, made along with those above it if need be. */
  node(name: string): LoggerNode {
    return this.loggerAt(name).node;
  }

  /** Replaces the application's rules. They apply from the next `refreshAll`. */
  setRules(rules: readonly Rule[]): void {
    for (const rule of this.configuredRules) this.rules.delete(rule);
    this.configuredRules = rules;
    for (const rule of rules) this.rules.add(rule);
  }

  /** Works out every logger again, after the settings or the middleware's hooks have changed. */
  refreshAll(): void {
    this.root.walk(this.refresh);
  }

  impose(rule: Rule, lasts: number | undefined, ended: (expired: boolean) => void): () => void {
    const end = (expired: boolean): void => {
      cancel?.();
      if (!this.rules.delete(rule)) return;
      this.relabel(rule.pattern);
      ended(expired);
    };
    if (lasts !== undefined) rule.ends = this.clock.elapsed() + lasts;
    const cancel = lasts === undefined ? undefined : this.clock.after(lasts, () => end(true));
    this.rules.add(rule);
    this.relabel(rule.pattern);
    return () => end(false);
  }

  private loggerAt(name: string): Log {
    const known = this.loggers.get(name);
    if (known !== undefined) return known;
    const above = parentName(name);
    const node = new LoggerNode(this, copyText(name), above === undefined ? undefined : this.node(above));
    const log = (node.logger = new Log(node));
    this.loggers.set(node.name, log);
    this.refresh(node);
    return log;
  }

  private relabel(pattern: Pattern): void {
    const top = pattern.literal ? this.loggers.get(pattern.text)?.node : this.root;
    top?.walk((node) => node.applyRules(this.rules.covering(node.name)));
  }

  private readonly refresh = (node: LoggerNode): void => {
    node.dispatcher = this.wiring?.dispatcherFor(node);
    node.applyRules(this.rules.covering(node.name));
  };

  private setDefaults(node: LoggerNode, options: LoggerOptions): void {
    const where = `getLogger(${JSON.stringify(node.name)}): defaults`;
    const earlier = node.defaults;
    node.defaults = toLoggerSettings(
      options,
      { layer: 'library', pattern: new Pattern(node.name) },
      this.snapshot,
      where,
    );
    if (earlier !== undefined) this.rules.delete(earlier.rule);
    this.rules.add(node.defaults.rule);
    if (earlier?.middleware !== undefined && this.wiring !== undefined) this.wiring.middlewareReplaced();
    else node.walk(this.refresh);
  }

  /** Past the limits, entries go through the nearest logger above, with the name that was asked for as a field. */
  private substitute(name: string): Log {
    const isTooLong = name.length > MAX_NAME_LENGTH;
    const limit = isTooLong ? `${String(MAX_NAME_LENGTH)} characters a name` : `${String(this.limits.loggers)} loggers`;
    this.report(new Error(`past the limit of ${limit}, loggers are not registered; put ids in fields, not names`));
    let above = parentName(name.slice(0, MAX_NAME_LENGTH)) ?? ROOT;
    while (this.loggers.get(above)?.node.registered !== true) above = parentName(above) ?? ROOT;
    return this.getLogger(above).child({ logger_name: name });
  }
}
